"""What the public functions take and return, so that an editor can tell what fits."""

from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from numpy.typing import ArrayLike

if TYPE_CHECKING:
    import dask.dataframe
    import networkx
    import pandas
    from pgmpy import models
    from pgmpy.factors import discrete

    # Each of pgmpy's directed models is one of these.
    Graph: TypeAlias = networkx.DiGraph
    BayesianNetwork: TypeAlias = models.DiscreteBayesianNetwork
    DynamicNetwork: TypeAlias = models.DynamicBayesianNetwork
    DiscreteFactor: TypeAlias = discrete.DiscreteFactor
    TabularCPD: TypeAlias = discrete.TabularCPD
    UndirectedGraph: TypeAlias = networkx.Graph
    DataFrame: TypeAlias = pandas.DataFrame
    Series: TypeAlias = pandas.Series[float]
    LazyFrame: TypeAlias = dask.dataframe.DataFrame
else:  # importing them takes seconds
    Graph = BayesianNetwork = DiscreteFactor = TabularCPD = UndirectedGraph = Any
    DataFrame = DynamicNetwork = LazyFrame = Series = Any


class Evidence(Protocol):
    """``{node: state}`` as a mapping or a pandas Series. A list or set of states is "one of"."""

    def items(self) -> Iterable[tuple[Hashable, object]]:
        """Return each node with its value."""


# One node, or several.
Nodes: TypeAlias = Hashable | Iterable[Hashable]
# Evidence, or just the nodes that are observed.
Observed: TypeAlias = Evidence | Nodes
# A weight for each state of a node: in their order, or by their names.
Weights: TypeAlias = ArrayLike | Mapping[Any, float]
Likelihoods: TypeAlias = DiscreteFactor | Mapping[Any, Weights]
VirtualEvidence: TypeAlias = Likelihoods | Iterable[Likelihoods]
# A probability for each state of a node, in the same two ways.
Row: TypeAlias = Weights
# For each parent of a noisy-MAX node, the row of each state in which it acts.
Effects: TypeAlias = Mapping[Any, Mapping[Any, Row | None]]
