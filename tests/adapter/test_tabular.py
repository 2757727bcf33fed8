import numpy as np
import pytest
from pgmpy.factors.discrete import TabularCPD

import pgmpy_requisite as rq
from tests.networks import binary, chain, cpd
from tests.oracle import Joint, assert_close


def with_values(*values):
    def edit(model):
        model.get_cpds("B").values[:, 1] = values

    return edit


FAULTS = {
    "sums to 0.98 where 'A'=1": with_values(0.08, 0.9),
    "holds -0.1 where 'A'=1": with_values(-0.1, 1.1),
    "holds nan": with_values(np.nan, 1),
    "sums to inf": with_values(np.inf, 0),
    "parents are none in the CPD and 'A' in the graph": lambda m: m.add_cpds(binary("B", [], 0.5)),
    "parents are 'A' in the CPD and none in the graph": lambda m: m.remove_edge("A", "B"),
    "states 'x', 'y', but 'A' has 0, 1": lambda m: m.add_cpds(
        binary("B", "A", 0.2, 0.9, states={"A": "xy"})
    ),
    "states 0, 1, 2, but": lambda m: m.add_cpds(binary("B", "A", 0, 1, 1, states={"A": range(3)})),
    "no state names for 'A'": lambda m: m.get_cpds("B").state_names.pop("A"),
    "values of shape": lambda m: m.add_cpds(
        TabularCPD("B", 2, np.eye(2), ["A"], [2], {"A": [0, 1], "B": [0, 1, 2]})
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("call", [rq.prune, lambda m, *q: rq.RequisiteInference(m).query(*q)])
def test_a_malformed_requisite_cpd_is_named(call, fault):
    model = chain()
    FAULTS[fault](model)
    with pytest.raises(rq.InvalidModelError, match=f"CPD of 'B' .*{fault}"):
        call(model, ["B"])


@pytest.mark.parametrize("fault", FAULTS)
def test_a_malformed_cpd_that_is_not_requisite_does_no_harm(fault):
    model = chain()
    FAULTS[fault](model)
    assert_close(rq.RequisiteInference(model).query(["A"]).values, [0.7, 0.3])


def test_rows_within_pgmpys_tolerance_are_used_as_they_are():
    model = chain()
    with_values(0.09, 0.9)(model)
    answer = rq.RequisiteInference(model).query(["A"], {"B": 0})
    assert_close(answer.values, Joint(model).posterior(["A"], {"B": 0}))


def test_a_child_may_list_its_parents_states_in_another_order():
    model = chain(states=(1, 2))
    model.add_cpds(cpd("B", "A", [[0.1, 0.9], [0.8, 0.2]], {"A": [2, 1], "B": [1, 2]}))
    assert_close(rq.RequisiteInference(model).query(["B"], {"A": 2}).values, [0.1, 0.9])


@pytest.mark.parametrize("convert", [np.asfortranarray, np.float32, lambda v: v.astype(object)])
def test_arrays_of_another_layout_or_type_are_read(convert):
    model = chain()
    model.get_cpds("B").values = convert(model.get_cpds("B").values)
    assert_close(rq.RequisiteInference(model).query(["B"]).values, [0.59, 0.41], 1e-7)
