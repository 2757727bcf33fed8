import numpy as np
import pandas as pd
import pytest
from pgmpy.factors.discrete import DiscreteFactor, TabularCPD

import pgmpy_requisite as rq
from tests.networks import chain, cpd
from tests.oracle import assert_close

A_GIVEN_SECOND_B = [0.14 / 0.41, 0.27 / 0.41]
A_GIVEN_SOFT_C = [0.21 / 0.3525, 0.1425 / 0.3525]


def posterior_of_a(model, evidence=None, virtual=None):
    return rq.RequisiteInference(model).query(["A"], evidence, virtual).values


@pytest.mark.parametrize(
    ("states", "value"),
    [
        (("false", "true"), True),
        (("False", "True"), np.True_),
        ((False, True), " TRUE "),
        ((False, True), 1),
        (("1", "2"), 2.0),
        (("1", "2"), np.float32(2)),
        (("1.0", "2.0"), 2),
        ((1, 2), "2.0"),
        ((0.25, 0.5), "0.5"),
        (("no", "Yes"), "yes "),
        (("yes", "Yes"), "Yes"),
        (("1", 1), 1),
        ((1, 0), 0),
        (("Some", None), None),
        (("1", "2"), "2.000000e+00"),
        (((0, 0), (0, 1)), (0, 1)),
        ((frozenset(), frozenset("a")), frozenset("a")),
        (("no", "yes"), ["YES"]),
        (("no", "yes"), {"yes"}),
        (("no", "yes"), np.array(["yes", "yes"])),
    ],
)
def test_a_value_means_the_equal_state_or_the_one_with_its_text(states, value):
    assert_close(posterior_of_a(chain(states=states), {"B": value}), A_GIVEN_SECOND_B)


@pytest.mark.parametrize("value", [0, 1, "maybe", ["yes", "maybe"], {"a": 1}])
def test_a_position_or_another_value_is_not_a_state(value):
    with pytest.raises(rq.UnknownStateError, match="its states are 'no', 'yes'") as caught:
        posterior_of_a(chain(states=("no", "yes")), {"B": value})
    assert isinstance(caught.value, KeyError)
    assert str(caught.value).startswith("'B' has no state")


def test_text_that_fits_two_states_is_refused():
    with pytest.raises(rq.UnknownStateError, match="could mean any of 'yes', 'Yes'"):
        posterior_of_a(chain(states=("yes", "Yes")), {"B": "YES"})


def test_a_tuple_is_not_one_of_these():
    with pytest.raises(rq.UnknownStateError, match="pass a list or a set"):
        posterior_of_a(chain(), {"B": (0, 1)})


def test_ignored_evidence_is_checked_too():
    with pytest.raises(rq.UnknownStateError, match="'C' has no state 7"):
        posterior_of_a(chain(), {"B": 1, "C": 7})


def test_a_row_of_a_frame_is_evidence_unless_it_names_a_node_twice():
    assert_close(posterior_of_a(chain(), pd.Series({"B": 1})), A_GIVEN_SECOND_B)
    with pytest.raises(rq.RequisiteError, match="'B' more than once"):
        posterior_of_a(chain(), pd.Series([0, 1], index=["B", "B"]))


@pytest.mark.parametrize("evidence", [["B"], "B", {"B"}, 0])
def test_a_query_needs_values(evidence):
    with pytest.raises(rq.RequisiteError, match="needs the observed values"):
        posterior_of_a(chain(), evidence)


@pytest.mark.parametrize(
    "virtual",
    [
        {"C": [0.2, 0.7]},
        {"C": (2e300, 7e300)},
        {"C": np.array([[0.2], [0.7]])},
        {"C": {"YES": 0.7, "no": 0.2}},
        {"C": pd.Series({"yes": 7, "no": 2})},
        [{"C": [1, 7]}, {"C": [2, 1]}],
        [TabularCPD("C", 2, [[0.7], [0.2]], state_names={"C": ["yes", "no"]})],
        [DiscreteFactor(["C"], [2], [2, 7], state_names={"C": ["no", "yes"]})],
        DiscreteFactor(["C"], [2], [2, 7], state_names={"C": ["no", "yes"]}),
    ],
    ids=lambda virtual: type(virtual).__name__,
)
def test_each_form_of_virtual_evidence_is_matched_by_name(virtual):
    assert_close(posterior_of_a(chain(states=("no", "yes")), None, virtual), A_GIVEN_SOFT_C)


@pytest.mark.parametrize(
    ("virtual", "words"),
    [
        ({"C": [1, 2, 3]}, "one weight for each of 0, 1"),
        ({"C": {0: 1}}, "one weight for each of 0, 1"),
        ({"C": {0: 1, "0": 1}}, "one weight for each of 0, 1"),
        ({"C": [1, -1]}, "0 or more"),
        ({"C": [1, np.nan]}, "finite"),
        ({"C": [1, np.inf]}, "finite"),
        ({"C": 0.5}, "for each state"),
        ({"C": ["a", "b"]}, "must be numbers"),
        (["C"], "got a str"),
        ([cpd("C", ["B"], [[1, 0], [0, 1]])], "one node at a time"),
    ],
)
def test_malformed_virtual_evidence_is_refused(virtual, words):
    with pytest.raises(rq.RequisiteError, match=words):
        posterior_of_a(chain(), None, virtual)


@pytest.mark.parametrize(
    ("evidence", "virtual"),
    [
        ({"C": []}, None),
        (None, {"C": [0, 0]}),
        ({"C": 1}, {"C": [1, 0]}),
        (None, [{"C": [1, 0]}, {"C": [0, 1]}]),
    ],
)
@pytest.mark.parametrize(
    "call", [posterior_of_a, lambda model, *findings: rq.prune(model, "A", *findings)]
)
def test_findings_that_leave_a_node_no_state_are_impossible(call, evidence, virtual):
    with pytest.raises(rq.ImpossibleEvidenceError, match="'C'"):
        call(chain(), evidence, virtual)
