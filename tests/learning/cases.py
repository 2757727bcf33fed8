"""Seeded cases, and the rule for learning worked out from the whole joint table."""

import networkx as nx
import numpy as np
import pandas as pd

from tests.oracle import Joint


def drawn(joint, rng, count, empty=0.0):
    cells = rng.choice(joint.table.size, count, p=joint.table.ravel() / joint.table.sum())
    columns = [
        [None if rng.random() < empty else joint.states[node][at] for at in positions]
        for node, positions in zip(joint.nodes, np.unravel_index(cells, joint.table.shape))
    ]
    frame = pd.DataFrame(dict(enumerate(columns)), dtype=object)
    return frame.set_axis(pd.Index(joint.nodes, dtype=object, tupleize_cols=False), axis=1)


def without(frame, *nodes):
    return frame.loc[:, [label not in nodes for label in frame.columns]]


def expected_counts(draft, frame):
    """Return each node's counts as rows, and the log-likelihood. No row may be blank."""
    model = draft.to_model()
    joint, total = Joint(model), 0.0
    families = {node: [*(a for a, b in draft.edges if b == node), node] for node in draft}
    counts = {node: np.zeros(draft.table(node).shape) for node in draft}
    # A node with one state tells nothing, and passes nothing on.
    graph = nx.DiGraph([(a, b) for a, b in draft.edges if len(joint.states[b]) > 1])
    graph.add_nodes_from(draft)
    for row in frame.to_numpy(object):
        case = {node: cell for node, cell in zip(frame.columns, row) if not pd.isna(cell)}
        table = joint.weighted(case)
        total += np.log(table.sum())
        for node in {*case, *(above for it in case for above in nx.ancestors(graph, it))}:
            if len(joint.states[node]) > 1:
                own = np.einsum(table, range(table.ndim), [*map(joint.nodes.index, families[node])])
                counts[node] += own.reshape(counts[node].shape) / table.sum()
    return counts, total


def by_the_rule(prior, counts, experience=10):
    """Return a table's rows and their experience."""
    worth = experience + counts.sum(axis=1)
    return (experience * prior + counts) / worth[:, None], worth


def all_numbers(draft):
    tables = (np.column_stack([draft.table(node), draft.experience(node)]) for node in draft)
    return np.concatenate([table.ravel() for table in tables])


def assert_same(draft, other, atol=1e-10):
    np.testing.assert_allclose(all_numbers(draft), all_numbers(other), rtol=0, atol=atol)
