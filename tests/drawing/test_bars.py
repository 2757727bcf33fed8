import pickle

import pytest
from pgmpy.factors.discrete import DiscreteFactor

import pgmpy_requisite as rq
from pgmpy_requisite.elicitation.derivatives import answer_at
from tests.drafts.drafts import flu
from tests.drawing.svg import nodes_in
from tests.networks import copies, random_network, random_query, shared_example
from tests.oracle import Joint, assert_close

ASIA = shared_example("asia")


def test_each_node_has_its_posterior_and_the_legend_what_is_used():
    marginals = rq.RequisiteInference(ASIA).marginals(evidence={"smoke": "yes"}, do={"tub": "no"})
    nodes, svg = nodes_in(marginals), rq.draw(marginals).svg
    assert nodes["lung"].lines == ["lung", "yes", "10.0%", "no", "90.0%"]
    assert nodes["smoke"].lines == ["smoke", "yes", "100%", "no", "0%"]
    assert all(f">{it}<" in svg for it in ("with no evidence", "observed", "set from outside"))
    assert "rows are blank" not in svg


def test_marginals_are_a_dict_with_a_frame_and_pickle_as_pgmpys_own():
    marginals = rq.RequisiteInference(ASIA).marginals(["smoke", "lung"])
    frame = marginals.to_frame()
    assert list(frame) == ["node", "state", "probability"]
    assert frame.iloc[2].tolist() == ["lung", "yes", pytest.approx(0.055)]
    assert b"requisite" not in pickle.dumps(marginals)
    assert pickle.loads(pickle.dumps(marginals)) == marginals
    assert isinstance(marginals["lung"], DiscreteFactor)


def test_a_partial_model_answers_where_it_can_and_shows_ranges_elsewhere():
    marginals = rq.RequisiteInference(flu()).marginals(missing="skip")
    assert (list(marginals), marginals.skipped) == (
        ["Season"],
        {"Flu": ("Flu",), "Fever": ("Flu",)},
    )
    for result in (marginals, flu()):
        assert nodes_in(result)["Flu"].lines == [
            "Flu",
            "no",
            "20\u201395%",
            "yes",
            "5\u201380%",
            "needs its numbers",
        ]
    with pytest.raises(rq.RequisiteError, match='"raise" or "skip"'):
        rq.RequisiteInference(flu()).marginals(missing="drop")


def test_posteriors_are_not_drawn_beside_the_priors_of_a_model_edited_since():
    engine = rq.RequisiteInference(draft := flu())
    marginals = engine.marginals(evidence={"Season": "winter"})
    draft.set("Flu", [0.5, 0.5])
    assert "has changed" in rq.draw(marginals).svg
    assert "20.0%" in nodes_in(marginals)["Flu"].lines


def test_a_factor_that_is_no_distribution_is_not_called_one():
    factor = rq.RequisiteInference(ASIA).query(["lung", "smoke"])
    assert "Probability of lung, smoke" in rq.draw(factor).svg
    factor.reduce([("smoke", "yes")])
    assert "Factor over lung" in rq.draw(factor).svg
    assert ">0.99<" in rq.draw(ASIA.get_cpds("lung")).svg


def test_the_tornados_ranges_are_those_of_changing_the_number(generators):
    for rng in generators[:8]:
        model = random_network(rng, 5, kinds=["plain"])
        (target,), evidence, _ = random_query(rng, Joint(model), most_targets=1, soft=False)
        frame = rq.sensitivity(model, target, "s0", evidence)
        for entry in frame[:6].reset_index(drop=True).itertuples():
            cpd, value = model.get_cpds(entry.node), rng.uniform(0.01, 0.99)
            given = [cpd.name_to_no[parent][entry.given[parent]] for parent in cpd.variables[1:]]
            row = cpd.values[(slice(None), *given)]
            before = row.copy()
            row *= (1 - value) / (1 - entry.value)
            row[cpd.name_to_no[entry.node][entry.state]] = value
            expected = Joint(model).posterior([target], evidence)[0]
            row[:] = before
            assert_close(answer_at(entry, frame.attrs["probability"], value), expected, 1e-9)


def test_a_tornado_has_a_line_for_each_row_with_the_figures_of_its_bars():
    frame = rq.sensitivity(ASIA, "lung", "yes")
    first = next(iter(nodes_in(frame).values())).lines
    assert first == ["P(lung = yes) is 0.1", "given smoke = yes", "0.005 to 0.505", "0.03 to 0.08"]
    assert list(nodes_in(frame[frame["node"] == "smoke"])) == ["P(smoke = yes) is 0.5"]
    assert "No number" in rq.draw(rq.sensitivity(copies(), "B", 1, {"A": 1})).svg
    assert "first-order" in rq.draw(frame.assign(given=[*map(dict, frame["given"])])).svg


def test_munins_page_is_small():
    model = shared_example("munin")
    evidence = {"L_SUR_CV_CA": model.states["L_SUR_CV_CA"][12]}
    page = rq.RequisiteInference(model).marginals(evidence=evidence)._repr_html_()
    assert "of the 1,041 nodes" in page
    assert len(page.encode()) < 1_000_000
