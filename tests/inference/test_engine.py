import numpy as np
import pytest
from pgmpy.inference import Inference

import pgmpy_requisite as rq
from tests.networks import (
    binary,
    chain,
    cpd,
    grid,
    long_chain,
    network,
    random_network,
    random_query,
    snapshot,
)
from tests.oracle import Joint, assert_close


@pytest.mark.usefixtures("every_way")
def test_a_query_gives_the_posterior_of_the_whole_joint_table(generators):
    for rng in generators:
        model = random_network(rng, 10)
        joint, before = Joint(model), snapshot(model)
        engine = rq.RequisiteInference(model)
        for _ in range(2):
            targets, evidence, virtual = random_query(rng, joint, most_targets=3)
            result = engine.query(targets, evidence, virtual)
            assert result.variables == targets
            assert result.state_names == {node: joint.states[node] for node in targets}
            assert_close(result.values, joint.posterior(targets, evidence, virtual))
            for node, factor in engine.query(targets, evidence, virtual, joint=False).items():
                assert_close(factor.values, joint.posterior([node], evidence, virtual))
        assert snapshot(model) == before


def test_a_query_is_impossible_only_if_the_joint_table_says_so(generators):
    refused = 0
    for rng in generators:
        model = random_network(rng, kinds=("function", "zeros"))
        joint, (target, *others) = Joint(model), list(model)
        evidence = {n: str(rng.choice(joint.states[n])) for n in others if rng.random() < 0.6}
        try:
            values = rq.RequisiteInference(model).query([target], evidence).values
        except rq.ImpossibleEvidenceError:
            refused += 1
            assert joint.weighted(evidence).sum() == 0
        else:
            assert values.sum() == pytest.approx(1)
    assert refused


def test_it_is_a_pgmpy_engine_whose_answer_ignores_the_elimination_order():
    engine = rq.RequisiteInference(chain())
    assert isinstance(engine, Inference)
    for order in ("MinFill", ["B", "A"], None):
        assert_close(engine.query(["C"], None, None, order, True, False).values, [0.695, 0.305])


def test_an_observed_target_and_no_target_are_value_errors():
    engine = rq.RequisiteInference(chain())
    with pytest.raises(ValueError, match="in both `variables` and `evidence`: 'B'"):
        engine.query(["A", "B"], {"B": 1})
    with pytest.raises(ValueError, match="at least one node"):
        engine.query([])


def test_editing_a_result_changes_neither_the_model_nor_the_next_result():
    model = chain()
    engine, before = rq.RequisiteInference(model), snapshot(model)
    result = engine.query("A")
    result.values[:] = 0
    result.state_names["A"].reverse()
    assert snapshot(model) == before
    assert_close(engine.query("A").values, [0.7, 0.3])


@pytest.mark.parametrize("numpy_errors", ["ignore", "raise"])
@pytest.mark.parametrize("between", [[], ["copy"]])
def test_two_thousand_findings_that_cancel_leave_the_prior(between, numpy_errors):
    # With a copy between, one half of the findings reaches H as a single message.
    first = [binary(k, "H", 0.9, 0.001) for k in range(1000)]
    second = [binary(k, between or "H", 0.001, 0.9) for k in range(1000, 2000)]
    model = network(binary("H", [], 0.3), binary("copy", "H", 0, 1), *first, *second)
    with np.errstate(under=numpy_errors):
        answer = rq.RequisiteInference(model).query("H", dict.fromkeys(range(2000), 1))
    assert_close(answer.values, [0.7, 0.3], 1e-10)


def test_a_requisite_chain_of_thousands_of_nodes_is_no_trouble():
    assert_close(rq.RequisiteInference(long_chain(3000)).query(2999).values, [1 / 3, 2 / 3])


def test_a_loopy_network_with_more_variables_than_einsum_has_labels():
    model, side = grid(9), 9
    cpds = {each.variable: each for each in model.cpds}
    frontier = np.ones([1] * side)  # the joint of the latest node in each column
    for i, j in cpds:
        columns = [
            column if row < i or column < j else side for row, column in cpds[i, j].variables
        ]
        out = [side if column == j else column for column in range(side)]
        frontier = np.einsum(frontier, range(side), cpds[i, j].values, columns, out)
    answer = rq.RequisiteInference(model).query([(8, 0), (8, 8)])
    assert_close(answer.values, np.einsum(frontier, range(side), [0, side - 1]))


def test_many_parents_with_one_state_take_no_axes():
    single = {k: ["only"] for k in range(90)}
    roots = [cpd(k, ["H"], [[1], [1]], single) for k in single]
    signs = [
        binary(f"sign {k}", ["H", *range(k, 90, 3)], 0.2, 0.4, states=single) for k in range(3)
    ]
    engine = rq.RequisiteInference(network(binary("H", [], 0.5), *roots, *signs))
    assert_close(engine.query("H", {f"sign {k}": 1 for k in range(3)}).values, [1 / 9, 8 / 9])
