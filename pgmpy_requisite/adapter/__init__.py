"""The only part of the package that knows pgmpy's classes and versions, in both directions.

pgmpy is imported inside the functions that make its objects, because importing it takes seconds.
"""

from .building import (
    cpds_of,
    discrete_network,
    gaussian_cpd,
    inference_base,
    submodel,
)
from .bundled import bundled_example, example_from_pgmpy
from .cpd_kinds import require_tabular
from .dynamic import Unrolled, is_dynamic, slices_reached_by
from .factors import factor_maker, tabular_cpd
from .gaussian import GaussianView, LinearGaussian
from .kinds import Kind, is_a, kind_of
from .made_up_names import (
    copy_of,
    has_made_up_names,
    may_have_made_up_names,
    require_names,
    warn_of_text,
)
from .parts import descriptions_in, tabular_cpds_in
from .patching import KnownMethod, deferred_junction_tree, keeps_numpy_arrays, known_methods
from .tables import cpd_of, table_of
from .tabular import TabularView
from .views import described_view_of, discrete_view_of, likelihoods_of, view_of

__all__ = [
    "GaussianView",
    "Kind",
    "KnownMethod",
    "LinearGaussian",
    "TabularView",
    "Unrolled",
    "bundled_example",
    "copy_of",
    "cpd_of",
    "cpds_of",
    "deferred_junction_tree",
    "described_view_of",
    "descriptions_in",
    "discrete_network",
    "discrete_view_of",
    "example_from_pgmpy",
    "factor_maker",
    "gaussian_cpd",
    "has_made_up_names",
    "inference_base",
    "is_a",
    "is_dynamic",
    "keeps_numpy_arrays",
    "kind_of",
    "known_methods",
    "likelihoods_of",
    "may_have_made_up_names",
    "require_names",
    "require_tabular",
    "slices_reached_by",
    "submodel",
    "table_of",
    "tabular_cpd",
    "tabular_cpds_in",
    "view_of",
    "warn_of_text",
]
