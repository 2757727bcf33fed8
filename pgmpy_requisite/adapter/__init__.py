"""The only part of the package that knows pgmpy's classes and versions, in both directions.

pgmpy is imported inside the functions that make its objects, because importing it takes seconds.
"""

from .building import (
    cpds_of,
    discrete_network,
    gaussian_cpd,
    inference_base,
    progress_is_wanted,
    submodel,
    tabular_cpd,
)
from .bundled import bundled_example, example_from_pgmpy
from .factors import factor_maker
from .gaussian import GaussianView, LinearGaussian
from .kinds import Kind, is_a, kind_of
from .parts import descriptions_in
from .tabular import TabularView
from .views import described_view_of, discrete_view_of, likelihoods_of, view_of

__all__ = [
    "GaussianView",
    "Kind",
    "LinearGaussian",
    "TabularView",
    "bundled_example",
    "cpds_of",
    "described_view_of",
    "descriptions_in",
    "discrete_network",
    "discrete_view_of",
    "example_from_pgmpy",
    "factor_maker",
    "gaussian_cpd",
    "inference_base",
    "is_a",
    "kind_of",
    "likelihoods_of",
    "progress_is_wanted",
    "submodel",
    "tabular_cpd",
    "view_of",
]
