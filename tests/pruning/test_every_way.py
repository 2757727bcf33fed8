"""Each way of pruning gives pgmpy's own engines the answer of the whole model."""

from itertools import product

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from pgmpy.inference import VariableElimination

import pgmpy_requisite as rq
from pgmpy_requisite.formats.examples import BNLEARN_NETWORKS
from tests.drafts.drafts import filled_at_random, quietly, with_blanks
from tests.networks import IS_LEGACY, random_network, random_query, shared_example
from tests.oracle import Joint, assert_close
from tests.pruning.test_absorption import random_gaussian
from tests.pruning.test_pruning import conditional

WAYS = [{"absorb_evidence": a, "absorb_hidden": b} for a, b in product([False, True], repeat=2)]
FORMATS = [".bif", ".xmlbif", ".net", ".xdsl", ".dne"]
MOST_ANCESTORS = 40  # so that pgmpy is quick on the whole model
needs_predict = pytest.mark.skipif(IS_LEGACY, reason="this pgmpy has no Gaussian examples")


def by_pgmpy(model, target, evidence, virtual=None):
    engine = VariableElimination(model)
    return engine.query([target], evidence, virtual or None, show_progress=False).values


def mean_by_pgmpy(model, target, evidence):
    if not evidence:
        return model.to_joint_gaussian()[0][[*nx.topological_sort(model)].index(target)]
    found = model.predict(pd.DataFrame([evidence]))
    return (
        found[1][0, found[0].index(target)] if isinstance(found, tuple) else found[target].iloc[0]
    )


def test_random_discrete_networks(generators):
    for rng in generators[:12]:
        joint = Joint(model := random_network(rng))
        (target,), evidence, _ = random_query(rng, joint, 1, soft=False)
        for way in WAYS:
            pruned = rq.prune(model, [target], evidence, **way)
            found = by_pgmpy(pruned.model, target, pruned.evidence)
            assert_close(found, joint.posterior([target], evidence), 1e-11)


def test_pgmpy_is_served_whenever_the_question_needs_no_blank_row(generators):
    served = 0
    for rng in generators:
        model = random_network(rng, 5, ["plain"])
        draft = with_blanks(rng, model, model, 0.2)
        joint = Joint(filled_at_random(rng, draft))
        (target,), evidence, _ = random_query(rng, joint, 1, soft=False)
        # A draft with no row at all is pruned as a bare structure.
        for way in WAYS * any(draft.table(node).notna().any(axis=None) for node in draft):
            if rq.audit(draft, rq.Query([target], evidence)).missing:
                with pytest.raises(rq.MissingCPDError):
                    rq.prune(draft, [target], evidence, **way)
                continue
            pruned, served = rq.prune(draft, [target], evidence, **way), served + 1
            found = by_pgmpy(pruned.model, target, pruned.evidence)
            assert_close(found, joint.posterior([target], evidence), 1e-11)
    assert served > 40


@pytest.mark.parametrize("name", BNLEARN_NETWORKS)
def test_each_discrete_example(name):
    model, rng = shared_example(name), np.random.default_rng(0)
    near = [node for node in model if 0 < len(nx.ancestors(model, node)) < MOST_ANCESTORS // 4]
    last = near[rng.integers(len(near))]
    around = sorted({*nx.ancestors(model, last), last})
    target, *seen = map(str, rng.permutation(around)[:4])
    case = rq.RequisiteInference(model).sample(1, seed=0).iloc[0]
    evidence = {node: case[node] for node in seen}
    expected = by_pgmpy(model, target, evidence)
    for way in WAYS:
        pruned = rq.prune(model, target, evidence, **way)
        assert_close(by_pgmpy(pruned.model, target, pruned.evidence), expected, 1e-9)


@needs_predict
def test_random_gaussian_networks(generators):
    for rng in generators[:10]:
        model = random_gaussian(rng, [0.1, 0.5, 2])
        target, *seen = rng.permutation([*model])[:4].tolist()
        evidence = {node: rng.normal() for node in seen}
        for way in WAYS:
            pruned = rq.prune(model, target, evidence, **way)
            found = mean_by_pgmpy(pruned.model, target, pruned.evidence)
            assert found == pytest.approx(conditional(model, target, evidence)[0], abs=1e-4)


@needs_predict
@pytest.mark.parametrize("name", ["ecoli70", "magic-niab", "magic-irri", "arth150"])
def test_each_gaussian_example(name):
    model, rng = shared_example(name), np.random.default_rng(0)
    for _ in range(25):
        target, *seen = rng.permutation([*model])[:9].tolist()
        evidence = {node: conditional(model, node, {})[0] + rng.normal() for node in seen}
        expected = conditional(model, target, evidence)[0]
        for way in WAYS:
            pruned = rq.prune(model, target, evidence, **way)
            found = mean_by_pgmpy(pruned.model, target, pruned.evidence)
            assert found == pytest.approx(expected, abs=1e-4)


@needs_predict
def test_a_gaussian_placeholder_does_not_spoil_pgmpys_arithmetic():
    names = ["nmpC", "yaeM", "fixC", "yfiA", "tnaA", "nuoM", "ygcE", "asnA"]
    evidence = dict(zip(names, [-1.4, 1.6, 2.6, -1.8, -0.7, -0.7, 2.6, 1.4]))
    pruned = rq.prune(shared_example("ecoli70"), "yhdM", evidence, absorb_hidden=True)
    assert mean_by_pgmpy(pruned.model, "yhdM", pruned.evidence) == pytest.approx(-0.2557, abs=1e-4)


@pytest.mark.parametrize("end", ["", *FORMATS])
def test_a_placeholder_must_be_observed(end, tmp_path):
    evidence = {"either": "yes", "smoke": "no"}
    model = rq.prune(shared_example("asia"), "dysp", [*evidence]).model
    if end:
        rq.write_model(model, tmp_path / f"pruned{end}")
        model = rq.read_model(tmp_path / f"pruned{end}")
    assert model.check_model()
    engine = rq.RequisiteInference(model, check_evidence=True)
    assert_close(engine.query("dysp", evidence).values, [0.76, 0.24])
    for ask in (
        lambda: engine.query("dysp"),
        lambda: engine.map_query("dysp"),
        lambda: engine.marginals(),
        lambda: engine.sample(1),
        lambda: engine.predict(pd.DataFrame({"smoke": ["no"]}), "dysp"),
        lambda: rq.uncertainty(model, "dysp"),
        lambda: rq.sensitivity(model, "dysp", "yes"),
        lambda: rq.write_page(model, tmp_path / "page.html"),
    ):
        with pytest.raises(rq.MissingCPDError):
            ask()


def test_pgmpy_gets_no_answer_from_a_blank_row(tmp_path):
    draft = rq.Draft("A -> B")
    draft.set("A", [0.5, 0.5])
    draft.set("B", [0.9, 0.1], {"A": "no"})
    draft.save(path := tmp_path / "draft.bif")
    by_name = quietly(rq.prune, draft, "B", ["A"]).model
    for model in (quietly(draft.to_model), quietly(rq.read_model, path), by_name):
        with pytest.raises(ValueError, match="not equal to 1"):
            VariableElimination(model)
    for model in (draft.to_model(blanks="uniform"), rq.read_model(path, blanks="uniform")):
        assert_close(by_pgmpy(model, "B", {}), [0.7, 0.3])
    quietly(draft.to_model).save(str(by_them := tmp_path / "pgmpy.bif"))
    np.testing.assert_equal(rq.Draft.read(by_them).table("B").values, draft.table("B").values)
    draft.set_table("B", None)
    draft.save()
    assert_close(by_pgmpy(rq.read_model(path, blanks="uniform"), "B", {}), [0.5, 0.5])


def test_a_row_that_is_off_one_moves_no_marginal_above_it():
    model = rq.example_model("asia")
    model.get_cpds("bronc").values[:, 0] *= 0.992
    engine = rq.RequisiteInference(model)
    found, rows = engine.marginals(), engine.predict_probability(pd.DataFrame(index=range(20)))
    assert_close(found["smoke"].values, [0.5, 0.5])
    for node in model:
        assert_close(found[node].values, engine.query(node).values)
        assert rows[f"{node}_yes"].iloc[0] == pytest.approx(engine.query(node).values[0], abs=1e-12)


def test_summing_out_turns_a_built_in_finding_into_a_parent():
    draft = rq.Draft("A -> B; A, B -> T")
    draft.set("A", [0.3, 0.7])
    draft.set("B", [0.9, 0.1])
    draft.set("T", [0.4, 0.6], {"B": "yes"})
    pruned = rq.prune(draft, "T", {"B": "yes"}, absorb_hidden=True)
    assert_close(by_pgmpy(pruned.model, "T", pruned.evidence), [0.4, 0.6])
    draft.set("B", [1, 0])
    draft.set("T", [0.4, 0.6])
    with pytest.raises(rq.ImpossibleEvidenceError, match="'B'='yes'"):
        rq.prune(draft, "T", {"B": "yes"}, absorb_hidden=True)
