"""The only part of the package that knows pgmpy's classes and versions, in both directions.

pgmpy is imported inside the functions that make its objects, because importing it takes seconds.
"""

from .building import (
    add_arcs,
    cpds_of,
    discrete_network,
    empty_network,
    gaussian_cpd,
    inference_base,
    submodel,
)
from .bundled import bundled_example, example_from_pgmpy
from .checking import DoubtError, checked_model, require_plain_cpd
from .cpd_kinds import require_tabular
from .deferring import defer_grammar, deferred_junction_tree
from .dynamic import Unrolled, is_dynamic, slices_reached_by
from .experience import provenance_of
from .factors import factor_maker, tabular_cpd
from .gaussian import GaussianView, LinearGaussian
from .kinds import Kind, is_a, kind_of
from .made_up_names import (
    copy_of,
    has_made_up_names,
    may_have_made_up_names,
    require_names,
    require_text_names,
)
from .parts import arcs_of, descriptions_in, tabular_cpds_in
from .patching import (
    KnownMethod,
    Release,
    adjusted_weights,
    is_overridden,
    known_methods,
    release,
    replace,
    works_in_doubles,
)
from .sources import graph_cache_of
from .tables import cpd_of, table_of
from .tabular import TabularView
from .views import described_view_of, discrete_view_of, likelihoods_of, view_of

__all__ = [
    "DoubtError",
    "GaussianView",
    "Kind",
    "KnownMethod",
    "LinearGaussian",
    "Release",
    "TabularView",
    "Unrolled",
    "add_arcs",
    "adjusted_weights",
    "arcs_of",
    "bundled_example",
    "checked_model",
    "copy_of",
    "cpd_of",
    "cpds_of",
    "defer_grammar",
    "deferred_junction_tree",
    "described_view_of",
    "descriptions_in",
    "discrete_network",
    "discrete_view_of",
    "empty_network",
    "example_from_pgmpy",
    "factor_maker",
    "gaussian_cpd",
    "graph_cache_of",
    "has_made_up_names",
    "inference_base",
    "is_a",
    "is_dynamic",
    "is_overridden",
    "kind_of",
    "known_methods",
    "likelihoods_of",
    "may_have_made_up_names",
    "provenance_of",
    "release",
    "replace",
    "require_names",
    "require_plain_cpd",
    "require_tabular",
    "require_text_names",
    "slices_reached_by",
    "submodel",
    "table_of",
    "tabular_cpd",
    "tabular_cpds_in",
    "view_of",
    "works_in_doubles",
]
