"""Right answers from the whole joint table and from definitions. None of it uses the package."""

import networkx as nx
import numpy as np


class Joint:
    """The whole joint table of a discrete model."""

    def __init__(self, model, without=()):
        """Leaving the CPDs of some nodes out gives the table for an intervention on them."""
        self.nodes = list(model)
        self.states = {cpd.variable: cpd.state_names[cpd.variable] for cpd in model.cpds}
        self.table = np.ones([len(self.states[node]) for node in self.nodes])
        cells = dict(zip(self.nodes, np.indices(self.table.shape, sparse=True)))
        for cpd in (each for each in model.cpds if each.variable not in without):
            index = []
            for node in cpd.variables:
                where = [cpd.state_names[node].index(state) for state in self.states[node]]
                index.append(np.array(where)[cells[node]])
            self.table = self.table * cpd.values[tuple(index)]

    def draw(self, rng):
        cell = rng.choice(self.table.size, p=self.table.ravel() / self.table.sum())
        at = np.unravel_index(cell, self.table.shape)
        return {node: self.states[node][k] for node, k in zip(self.nodes, at)}

    def weighted(self, evidence=None, virtual=None):
        """Return P(all nodes, evidence)."""
        table, weights = self.table, list((virtual or {}).items())
        for node, value in (evidence or {}).items():
            allowed = value if isinstance(value, list) else [value]
            weights.append((node, [float(state in allowed) for state in self.states[node]]))
        for node, each in weights:
            table = table * np.reshape(each, [-1 if n == node else 1 for n in self.nodes])
        return table

    def posterior(self, targets, evidence=None, virtual=None):
        axes = [self.nodes.index(node) for node in targets]
        table = np.einsum(self.weighted(evidence, virtual), range(len(self.nodes)), axes)
        return table / table.sum()


def functionally_determined(graph, given, deterministic):
    """Apply the paper's recursive equation for F_K until nothing changes."""
    known = set(given)
    while more := {n for n in deterministic if set(graph.pred[n]) <= known} - known:
        known |= more
    return known


def has_active_path(graph, start, end, given, deterministic):
    """Try every simple trail against the definition in section 2.4 of the paper."""
    known = functionally_determined(graph, given, deterministic)
    skeleton = nx.Graph(list(graph.edges))
    skeleton.add_nodes_from(graph)

    def is_active(trail, at):
        node = trail[at]
        if 0 < at < len(trail) - 1 and {trail[at - 1], trail[at + 1]} <= set(graph.pred[node]):
            return not set(given).isdisjoint({node, *nx.descendants(graph, node)})
        return node not in known

    trails = [[start]] if start == end else nx.all_simple_paths(skeleton, start, end)
    return any(all(is_active(trail, at) for at in range(len(trail))) for trail in trails)


def assert_close(actual, expected, atol=1e-12):
    assert np.shape(actual) == np.shape(expected)
    np.testing.assert_allclose(actual, expected, rtol=0, atol=atol, equal_nan=False)
