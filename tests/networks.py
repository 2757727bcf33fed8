"""Small models, built through pgmpy's own interface."""

from functools import cache
from pathlib import Path

import numpy as np
import pgmpy
from pgmpy import models
from pgmpy.factors.discrete import TabularCPD

import pgmpy_requisite as rq

IS_LEGACY = pgmpy.__version__.startswith("0.")
BayesianNetwork = models.BayesianNetwork if IS_LEGACY else models.DiscreteBayesianNetwork

SHARED = Path(__file__).parents[2] / "shared"  # other people's files, if they are there
shared_example = cache(rq.example_model)  # for tests that leave the model as it is


def cpd(node, parents, rows, states=None):
    """Return a CPD from one row for each combination of parent states, the last fastest."""
    rows = np.array(rows, dtype=float, ndmin=2)
    states = {each: list((states or {}).get(each, (0, 1))) for each in (node, *parents)}
    cards = [len(states[parent]) for parent in parents]
    return TabularCPD(node, rows.shape[1], rows.T, list(parents) or None, cards or None, states)


def network(*cpds):
    model = BayesianNetwork()
    model.add_nodes_from(each.variable for each in cpds)
    model.add_edges_from((u, each.variable) for each in cpds for u in each.variables[1:])
    model.cpds.extend(cpds)  # add_cpds takes quadratic time
    return model


def binary(node, parents, *chances, states=None):
    """Return the CPD of a two-state node from the chance of its second state in each row."""
    return cpd(node, parents, [[1 - chance, chance] for chance in chances], states)


def chain(names="ABC", states=(0, 1), extra=()):
    a, b, c = names
    named = dict.fromkeys(names, states)
    return network(
        binary(a, [], 0.3, states=named),
        binary(b, [a], 0.2, 0.9, states=named),
        binary(c, [b], 0.1, 0.6, states=named),
        *extra,
    )


def long_chain(length):
    later = (binary(k, [k - 1], 0.2, 0.9) for k in range(1, length))
    return network(binary(0, [], 0.3), *later)


def copies():
    return network(binary("A", [], 0.3), binary("B", "A", 0, 1), binary("C", "A", 0, 1))


def coins():
    """Figure 1a: the prize is won if two fair coins match."""
    return network(
        binary("Coin 1", [], 0.5),
        binary("Coin 2", [], 0.5),
        binary("Win Prize", ["Coin 1", "Coin 2"], 1, 0, 0, 1),
    )


def grid(side, states=2, seed=0):
    """Return a square of nodes, each with the one above and the one to its left as parents."""
    rng = np.random.default_rng(seed)
    names = {(i, j): range(states) for i in range(side) for j in range(side)}
    cpds = []
    for i, j in names:
        parents = [each for each in ((i - 1, j), (i, j - 1)) if each in names]
        cpds.append(
            cpd((i, j), parents, rng.dirichlet([1] * states, states ** len(parents)), names)
        )
    return network(*cpds)


def random_rows(rng, count, size, kind):
    if kind == "function":
        return np.eye(size)[rng.integers(size, size=count)]
    if kind == "ties":
        rows = rng.integers(1, 3, (count, size)).astype(float)
    else:
        rows = rng.dirichlet(np.ones(size), count) + 0.01
    if kind == "zeros":
        rows[rng.random(rows.shape) < 0.4] = 0
        rows[np.arange(count), rng.integers(size, size=count)] += 0.1
    return rows / rows.sum(axis=1, keepdims=True)


def random_network(rng, most_nodes=8, kinds=("plain", "plain", "function", "zeros", "ties")):
    """Return a network that may have zeros, ties, one-state nodes and several components.

    Names are of mixed types, and a child may list a parent's states in another order.
    """
    count = int(rng.integers(2, most_nodes + 1))
    names = [(f"node {k}", k, ("t", k))[rng.integers(3)] for k in range(count)]
    sizes = rng.choice([1, 2, 3, 4], count, p=[0.08, 0.52, 0.3, 0.1])
    states = {name: [f"s{at}" for at in range(size)] for name, size in zip(names, sizes)}
    density, cpds = rng.uniform(0.15, 0.7), []
    for at, name in enumerate(names):
        parents = [names[k] for k in rng.permutation(at) if rng.random() < density][:3]
        listed = {name: states[name]}
        for parent in parents:
            listed[parent] = states[parent][:: -1 if rng.random() < 0.2 else 1]
        height = int(np.prod([len(states[parent]) for parent in parents]))
        cpds.append(
            cpd(name, parents, random_rows(rng, height, sizes[at], rng.choice(kinds)), listed)
        )
    return network(*(cpds[at] for at in rng.permutation(count)))


def random_query(rng, joint, most_targets=2, soft=True):
    """Return targets, evidence and virtual evidence that can occur together."""
    case = joint.draw(rng)
    nodes = [joint.nodes[at] for at in rng.permutation(len(joint.nodes))]
    count = int(rng.integers(1, most_targets + 1))
    evidence, virtual = {}, {}
    for at, node in enumerate(nodes):
        states, luck = joint.states[node], rng.random()
        if luck < 0.35 and at >= count:
            evidence[node] = case[node]
        elif luck > 0.9 and soft:
            evidence[node] = [case[node], states[rng.integers(len(states))]]
        if soft and rng.random() < 0.12:
            virtual[node] = list(rng.uniform(0.1, 3, len(states)))
    return nodes[:count], evidence, virtual


def snapshot(model):
    """Return all that a caller could see of a model."""
    return repr(
        (
            list(model.nodes(data=True)),
            list(model.edges(data=True)),
            sorted(model.latents, key=repr),
            [(id(c), c.variables, c.state_names, c.values.tolist()) for c in model.cpds],
        )
    )
