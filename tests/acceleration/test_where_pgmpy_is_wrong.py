"""`do` and dynamic networks: the values are the joint table's, and the form is pgmpy's."""

import numpy as np
import pytest
from pgmpy.inference import CausalInference, DBNInference

import pgmpy_requisite as rq
from tests.acceleration.comparing import assert_same, drawn_network, pick
from tests.inference.test_dynamic import dynamic
from tests.networks import binary, cpd, network, random_rows
from tests.oracle import Joint, assert_close


def confounded():
    return network(
        binary("Z", [], 0.3),
        binary("X", "Z", 0.2, 0.9),
        binary("W", [], 0.5),
        binary("Y", "ZXW", 0.1, 0.2, 0.3, 0.8, 0.4, 0.5, 0.6, 0.9),
    )


@pytest.mark.parametrize("options", [{}, {"inference_algo": "bp"}, {"adjustment_set": {"Z"}}])
def test_do_keeps_its_evidence(options):
    with rq.accelerate() as calls:
        answer = CausalInference(confounded()).query(["Y"], {"X": 1}, {"W": 1}, **options)
    assert_close(answer.values[1], 0.7 * 0.8 + 0.3 * 0.9)
    assert (calls.accelerated, calls.passed_on) == (1, 0)


def test_a_causal_query():
    model = network(
        binary("Z", [], 0.3), binary("X", "Z", 0.2, 0.9), binary("Y", "ZX", 0.1, 0.5, 0.4, 0.8)
    )
    with rq.accelerate() as calls:
        answer = CausalInference(model).query(["Y"], {"X": 1}, show_progress=False)
    assert_close(answer.values[1], 0.7 * 0.5 + 0.3 * 0.8)
    assert (calls.accelerated, calls.passed_on) == (1, 0)


def test_do_agrees_with_the_joint_table(generators):
    answered = 0
    for rng in generators[:20]:
        model = drawn_network(rng)
        target, *others = rng.permutation([*model]).tolist()
        case, count = Joint(model).draw(rng), rng.integers(1, 3)
        do = {node: case[node] for node in others[:count]}
        evidence = {node: case[node] for node in others[count:] if rng.random() < 0.5}
        with rq.accelerate() as calls:
            try:
                answer = CausalInference(model).query([target], do, evidence, show_progress=False)
            except ValueError:  # pgmpy refuses a target above a set node
                assert calls.passed_on
                continue
        assert_close(answer.values, Joint(model, do).posterior([target], {**evidence, **do}))
        answered += 1
    assert answered >= 5


@pytest.mark.parametrize(
    "arguments",
    [
        (["Y", "W"], {"X": 1}),
        (["W", "Y"], {"X": 1}, {"Z": 0}),
        (["Y"], {"Z": 1}, {"W": 0}),
        (["Y"], None, {"W": 0}),
        (["Y"], {"X": 1}, None, {"W"}),
        (["Y"], {"X": 1}, {"W": 1}, set()),
        (["Y"], {"X": 1}, {"W": 1}, {"W"}),
        (["Z"], {"X": 1}),
        (["Z"], {"Y": 1}),
        (["X"], {"X": 1}),
        (["Y"], {"X": 2}),
        (["Y"], {"Q": 1}),
        (["Y"], ["X"]),
        ("Y", {"X": 1}),
        (["Y"], {"X": 1}, None, None, "no such"),
    ],
    ids=str,
)
def test_where_pgmpys_do_is_right_it_is_the_same(arguments):
    assert_same(lambda: CausalInference(confounded()).query(*arguments, show_progress=False), 1e-12)


def test_a_latent_parent_is_pgmpys_error():
    model = confounded()
    model.latents = {"Z"}
    assert assert_same(lambda: CausalInference(model).query(["Y"], {"X": 1}))


def drawn_dynamic(rng, slices):
    """Return a dynamic network that pgmpy takes, and the same unrolled by hand."""
    states = {name: [f"{name}{at}" for at in range(rng.integers(2, 4))] for name in "ABC"}
    within = {"A": "", "B": "A", "C": pick(rng, "A", "B", "AB")}
    before = {"A": pick(rng, "A", "AB"), "B": pick(rng, "", "B"), "C": ""}
    rows = {}

    def cpd_at(name, time):
        parents = [(it, time) for it in within[name]] + [
            (it, time - 1) for it in before[name] if time
        ]
        height = int(np.prod([len(states[it]) for it, _ in parents]))
        drawn = random_rows(rng, height, len(states[name]), pick(rng, "plain", "plain", "zeros"))
        named = {it: states[it[0]] for it in [(name, time), *parents]}
        return cpd((name, time), parents, rows.setdefault((name, min(time, 1)), drawn), named)

    cpds = [cpd_at(name, time) for time in range(slices) for name in "ABC"]
    return dynamic(*cpds[:6]), network(*cpds)


def test_filtering_and_smoothing_agree_with_the_unrolled_joint(generators):
    for rng in generators[:8]:
        dbn, plain = drawn_dynamic(rng, 3)
        joint = Joint(plain)
        evidence = {node: it for node, it in joint.draw(rng).items() if rng.random() < 0.4}
        evidence.pop(first := pick(rng, *plain), None)
        targets = [it for it in plain if it == first or (it not in evidence and rng.random() < 0.7)]
        engine = DBNInference(dbn)
        with rq.accelerate() as calls:
            smoothed, filtered = (
                engine.query(targets, evidence),
                engine.forward_inference(targets, evidence),
            )
        assert (calls.accelerated, calls.passed_on) == (2, 0)
        assert smoothed.keys() == filtered.keys() == {*targets}
        for node in targets:
            so_far = {each: it for each, it in evidence.items() if each[1] <= node[1]}
            assert_close(smoothed[node].values, joint.posterior([node], evidence))
            assert_close(filtered[node].values, joint.posterior([node], so_far))


def two_layers():
    states = {(name, at): "ab" for name in "ZXY" for at in (0, 1)}
    return dynamic(
        binary(("Z", 0), [], 0.4, states=states),
        binary(("Z", 1), [("Z", 0)], 0.6, 0.3, states=states),
        *(binary(("X", at), [("Z", at)], 0.4, 0.1, states=states) for at in (0, 1)),
        *(binary(("Y", at), [("X", at)], 0.8, 0.3, states=states) for at in (0, 1)),
    )


@pytest.mark.parametrize("method", ["query", "forward_inference", "backward_inference"])
@pytest.mark.parametrize(
    "arguments",
    [
        ([("X", 2), ("Z", 2)], {("Y", at): "a" for at in range(3)}),
        ([("X", 1)],),
        ([("X", 1)], {("Y", 1): 0}),
        ([("X", 1)], {("X", 1): "a"}),
        ([("Q", 1)],),
        (["X"],),
        ([],),
        ([("X", 1)], None, "potential"),
    ],
    ids=range(8),
)
def test_where_pgmpys_dynamic_engine_is_right_it_is_the_same(method, arguments):
    engine = DBNInference(two_layers())
    assert_same(lambda: getattr(engine, method)(*arguments), 1e-12, is_counted=False)


@pytest.mark.parametrize("method", ["query", "forward_inference"])
def test_slices_come_in_pgmpys_order_and_only_the_first_names_its_states(method):
    def call():
        targets = [("X", 1), ("X", 0), ("Z", 2), ("X", 2)]
        found = getattr(DBNInference(two_layers()), method)(targets, {("Y", 1): "a"})
        return [(node, it.variables, it.state_names) for node, it in found.items()]

    assert not assert_same(call)
