import pickle

import numpy as np
import pandas as pd
import pytest
from pgmpy.models import DynamicBayesianNetwork

import pgmpy_requisite as rq
from tests.networks import cpd, network, random_query, random_rows
from tests.oracle import Joint, assert_close

START, STEP = np.array([0.6, 0.4]), np.array([[0.7, 0.3], [0.2, 0.8]])
EMISSION = np.array([[0.5, 0.4, 0.1], [0.1, 0.3, 0.6]])


def dynamic(*cpds):
    dbn = DynamicBayesianNetwork()
    dbn.add_nodes_from({each.variable[0]: None for each in cpds})
    dbn.add_edges_from([(parent, it.variable) for it in cpds for parent in it.variables[1:]])
    dbn.cpds.extend(cpds)
    return dbn


def hidden_markov_model():
    return dynamic(
        cpd(("X", 0), [], START),
        cpd(("X", 1), [("X", 0)], STEP),
        cpd(("Y", 0), [("X", 0)], EMISSION, {("Y", 0): "abc"}),
    )


def random_dynamic(rng, slices):
    """Return a dynamic network, and the same unrolled by hand. Slices may order states apart."""
    states = {name: [*range(1, rng.integers(2, 5))] for name in "ABC"}
    first, later = {}, {}
    for at, name in enumerate(states):
        within = [each for each in "ABC"[:at] if rng.random() < 0.5]
        before = [each for each in "ABC" if rng.random() < 0.35]
        for tables, earlier in ((first, []), (later, before)):
            parents = [(each, 0) for each in within] + [(each, -1) for each in earlier]
            parents = [parents[k] for k in rng.permutation(len(parents))]
            height = int(np.prod([len(states[each]) for each, _ in parents]))
            rows = random_rows(
                rng, height, len(states[name]), rng.choice(["plain", "zeros", "function"])
            )
            tables[name] = parents, rows, states[name][:: rng.choice([1, -1])]
        if not before and rng.random() < 0.7:
            later[name] = first[name]

    def cpd_at(name, time):
        parents, rows, own = (later if time else first)[name]
        parents = [(each, time + lag) for each, lag in parents]
        named = {(name, time): own, **{parent: states[parent[0]] for parent in parents}}
        return cpd((name, time), parents, rows, named)

    given = [
        cpd_at(name, time)
        for name in states
        for time in ([int(rng.integers(2))] if later[name] is first[name] else [0, 1])
    ]
    return dynamic(*given), network(*(cpd_at(n, time) for time in range(slices) for n in states))


@pytest.mark.filterwarnings("ignore:The list for")  # the states are 0 and 1
def test_answers_are_those_of_the_unrolled_joint(generators):
    for rng in generators[:20]:
        dbn, plain = random_dynamic(rng, 3 + int(rng.random() < 0.2))
        engine, joint = rq.RequisiteInference(dbn), Joint(plain)
        targets, evidence, virtual = random_query(rng, joint)
        virtual = {node: dict(zip(joint.states[node], its)) for node, its in virtual.items()}
        weights = {node: list(its.values()) for node, its in virtual.items()}
        expected = joint.posterior(targets, evidence, weights)
        assert_close(engine.query(targets, evidence, virtual).values, expected)
        assert engine.log_evidence(evidence) == pytest.approx(
            np.log(joint.weighted(evidence).sum()), abs=1e-9
        )
        unrolled = rq.unroll(dbn, len(plain) // 3)
        assert set(unrolled.edges) == set(plain.edges)
        assert_close(Joint(unrolled).posterior(joint.nodes), joint.table)


def test_a_hidden_markov_model_follows_the_forward_backward_and_viterbi_recursions():
    seen = np.random.default_rng(0).integers(3, size=1500)  # long enough to underflow
    forward, backward, best, log_chance = [], [np.ones(2)], np.log(START), 0.0
    for at, symbol in enumerate(seen):
        joint = (forward[-1] @ STEP if at else START) * EMISSION[:, symbol]
        forward.append(joint / joint.sum())
        log_chance += np.log(joint.sum())
        best = ((best[:, None] + np.log(STEP)).max(axis=0) if at else best) + np.log(
            EMISSION[:, symbol]
        )
    for symbol in seen[:0:-1]:
        backward.append(STEP @ (EMISSION[:, symbol] * backward[-1]) / backward[-1].sum())
    smoothed = np.array(forward) * backward[::-1]

    engine = rq.RequisiteInference(hidden_markov_model())
    evidence = {("Y", at): "abc"[symbol] for at, symbol in enumerate(seen)}
    assert_close(engine.query(("X", 1499), evidence).values, forward[-1])
    ahead = forward[-1] @ np.linalg.matrix_power(STEP, 3)
    assert_close(engine.query([("X", 1502)], evidence).values, ahead)
    found = [factor.values for factor in engine.marginals(evidence=evidence).values()]
    assert_close(found, smoothed / smoothed.sum(axis=1, keepdims=True))
    assert engine.log_evidence(evidence) == pytest.approx(log_chance)
    path = np.array(list(engine.map_query(evidence=evidence).values()))
    chances = [START[path[0]], *STEP[path[:-1], path[1:]], *EMISSION[path, seen]]
    assert np.log(chances).sum() == pytest.approx(best.max())


def test_the_engine_follows_edits_and_takes_pgmpys_own_nodes_and_frames():
    dbn = hidden_markov_model()
    engine = pickle.loads(pickle.dumps(rq.RequisiteInference(dbn)))
    assert_close(engine.query(dbn.get_interface_nodes(1)).values, START @ STEP)
    cases = pd.DataFrame({("X", 4): [0, 1]})
    assert_close(engine.predict_probability(cases, [("X", 5)]), STEP)
    assert_close(engine.query(("X", 8), do={("X", 7): 1}).values, STEP[1])
    engine.model.get_cpds(("X", 0)).values[:] = [1, 0]
    assert_close(engine.query(("X", 1)).values, STEP[0])


@pytest.mark.parametrize(
    ("node", "error", "message"),
    [
        (("X", -1), rq.UnknownNodeError, "cannot be negative"),
        ("X", rq.UnknownNodeError, r"pair \(name, slice\)"),
        (("x", 2), rq.UnknownNodeError, "did you mean 'X'"),
        (("X", 10**9), rq.TooLargeError, "1,000,000,001 slices"),
    ],
)
def test_a_bad_node_is_named(node, error, message):
    with pytest.raises(error, match=message):
        rq.RequisiteInference(hidden_markov_model()).query([node])


@pytest.mark.parametrize("absent", [0, 1])
def test_a_slices_missing_cpd_is_named_and_not_made_up(absent):
    dbn = hidden_markov_model()
    del dbn.cpds[absent]
    with pytest.raises(rq.MissingCPDError) as caught:
        rq.RequisiteInference(dbn).query(("Y", 50))
    assert caught.value.nodes == (("X", absent),)
    assert ("X", absent) in rq.audit(rq.unroll(dbn, 3), rq.Query([("Y", 2)])).missing


def test_unroll_names_a_bad_argument():
    with pytest.raises(rq.RequisiteError, match="1 or more"):
        rq.unroll(hidden_markov_model(), 0)
    with pytest.raises(rq.InvalidModelError, match="takes a DynamicBayesianNetwork"):
        rq.unroll(network(), 2)
