"""Stand-ins for what pgmpy plans: graphs of another kind, other CPDs, and no example files."""

import gzip
from functools import cache

import networkx as nx
import numpy as np
import pytest
from pgmpy import models, utils
from pgmpy.base import DAG
from pgmpy.factors import discrete

import pgmpy_requisite as rq
from pgmpy_requisite import adapter
from pgmpy_requisite.adapter import factors
from tests.cli.commands import run
from tests.networks import BayesianNetwork, chain, shared_example

VERSIONS = r"pgmpy 0\.1\.26, 1\.0 and 1\.1, and \d.* is in use"


def of_pgmpy(name, *bases, **members):
    return type(name, bases, {"__module__": "pgmpy.later", **members})


def on_a_multigraph(name, base):
    return of_pgmpy(name, of_pgmpy("DAG", of_pgmpy("_CoreGraph", base)), cpds=chain().cpds)


def with_cpds(cpds, model=None):
    model = model or chain()
    model.cpds = cpds
    return model


def without_cpds():
    del (model := chain()).cpds
    return model


def one_replaced(*bases, **members):
    a, _, c = chain().cpds
    return with_cpds([a, object.__new__(of_pgmpy("TabularCPD", *bases, **members)), c])


ARCS = [("A", "B"), ("B", "C")]
MODELS = {
    "DAG on a MultiGraph": lambda: of_pgmpy("DAG", nx.MultiGraph)(ARCS),
    "DAG on a MultiDiGraph": lambda: of_pgmpy("DAG", nx.MultiDiGraph)(ARCS),
    "network on a MultiGraph": lambda: on_a_multigraph("BayesianNetwork", nx.MultiGraph)(ARCS),
    "network on a MultiDiGraph": lambda: on_a_multigraph("BayesianNetwork", nx.MultiDiGraph)(ARCS),
    "another graph": lambda: of_pgmpy("CausalGraph", nx.MultiGraph)(ARCS),
    "no list of CPDs": without_cpds,
    "a dict of CPDs": lambda: with_cpds({each.variable: each for each in chain().cpds}),
    "a CPD without a node": lambda: one_replaced(values_=np.ones((2, 2)), state_names=None),
    "a CPD with a node": lambda: one_replaced(variable="B", state_names=None),
    "a factor with other attributes": lambda: one_replaced(
        discrete.DiscreteFactor, variable="B", variables=("B", "A"), state_names={}
    ),
    "a dynamic network": lambda: on_a_multigraph("DynamicBayesianNetwork", nx.MultiGraph)(ARCS),
    "a Gaussian CPD without a node": lambda: with_cpds(
        [of_pgmpy("LinearGaussianCPD")()], models.LinearGaussianBayesianNetwork(ARCS)
    ),
}
CALLS = {
    "requisite": lambda model: rq.requisite(model, "C"),
    "determined": lambda model: rq.determined(model, "A"),
    "prune": lambda model: rq.prune(model, "C"),
    "engine": lambda model: rq.RequisiteInference(model).query(["C"]),
    "audit": lambda model: rq.audit(model, rq.Query("C")),
    "bounds": lambda model: rq.bounds(model, "C"),
    "sensitivity": lambda model: rq.sensitivity(model, "C", 0),
    "Draft": rq.Draft,
    "InfluenceDiagram": lambda model: rq.InfluenceDiagram(model, ["A"], ["C"]),
    "write_model": lambda model: rq.write_model(model, "m.bif"),
    "draw": rq.draw,
    "explore": lambda model: rq.explore(model, "C"),
}


@pytest.mark.parametrize("model", MODELS)
def test_a_model_that_we_do_not_know_names_the_versions_that_we_do(model, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, call in CALLS.items():
        if "Gaussian" not in model or name in ("requisite", "determined", "prune", "audit"):
            with pytest.raises(rq.InvalidModelError, match=VERSIONS):
                call(MODELS[model]())


@pytest.mark.parametrize(
    "call",
    [
        lambda: rq.unroll(on_a_multigraph("DynamicBayesianNetwork", nx.MultiGraph)(), 2),
        lambda: rq.InfluenceDiagram(with_cpds([of_pgmpy("TabularCPD")()], DAG(ARCS)), "A", "C"),
        lambda: rq.RequisiteInference(of_pgmpy("HybridNetwork", DAG)(ARCS)),
        lambda: rq.prune(
            with_cpds(
                [of_pgmpy("LinearGaussianCPD", variable="A")()],
                models.LinearGaussianBayesianNetwork(ARCS),
            ),
            "A",
        ),
    ],
)
def test_so_does_one_of_another_kind(call):
    with pytest.raises(rq.InvalidModelError, match=VERSIONS):
        call()


@pytest.mark.parametrize(
    "call",
    [
        lambda cpd: rq.Draft("A -> B").add_cpds(cpd),
        lambda cpd: rq.InfluenceDiagram(ARCS, ["A"], ["C"]).add_cpds(cpd),
        lambda cpd: rq.RequisiteInference(chain()).query(["A"], virtual_evidence=[cpd]),
        rq.draw,
    ],
)
@pytest.mark.parametrize("bases", [(), (discrete.DiscreteFactor,)])
def test_so_does_a_cpd_by_itself(call, bases):
    with pytest.raises(rq.InvalidModelError, match=VERSIONS):
        call(object.__new__(of_pgmpy("TabularCPD", *bases)))


def test_an_engine_refuses_such_a_cpd_for_as_long_as_its_model_has_it():
    engine = rq.RequisiteInference(model := chain())
    before, known = engine.query(["C"]), model.cpds[1]
    model.cpds[1] = of_pgmpy("TabularCPD", variable="B")()
    for _ in range(2):
        with pytest.raises(rq.InvalidModelError, match=VERSIONS):
            engine.query(["C"])
    model.cpds[1] = known
    assert engine.query(["C"]) == before


@pytest.mark.parametrize("replaced", ["graph", "CPD", "factor", "no CPD"])
def test_no_model_is_built_from_classes_that_we_do_not_know(replaced, monkeypatch):
    for name in ("tabular_class", "_cpd_maker"):
        monkeypatch.setattr(factors, name, cache(getattr(factors, name).__wrapped__))
    if replaced == "graph":
        name = BayesianNetwork.__name__
        monkeypatch.setattr(models, name, on_a_multigraph(name, nx.MultiGraph))
    elif replaced != "no CPD":
        bases = [discrete.DiscreteFactor] * (replaced == "factor")
        later = of_pgmpy("TabularCPD", *bases, __init__=lambda self, variable_card: None)
        monkeypatch.setattr(discrete, "TabularCPD", later)
    else:
        monkeypatch.delattr(discrete, "TabularCPD")
    with pytest.raises(rq.InvalidModelError, match=VERSIONS):
        rq.example_model("asia")


@pytest.fixture(params=["its files are gone", "its old loader too"])
def hub(request, monkeypatch):
    """Leave pgmpy only its loader that downloads. Returns the files that it can get."""
    base = pytest.importorskip("pgmpy.example_models._base")
    files = {"discrete/sachs.bif.gz": adapter.bundled_example("sachs").read_bytes()}
    shared_example("sachs")

    def download(*, filename, **_):
        if filename not in files:
            raise type("OfflineError", (FileNotFoundError, ValueError), {})
        return files[filename]

    monkeypatch.setattr(base, "read_hf_file", download)
    monkeypatch.setattr(adapter, "bundled_example", lambda _: None)
    if request.param == "its files are gone":
        monkeypatch.setattr(utils, "get_example_model", lambda name: open(f"gone/{name}").close())
    else:
        monkeypatch.delattr(utils, "get_example_model")
    return files


def test_a_downloaded_example_is_the_same_rescaled_model(hub):
    assert b"0.6721176" in gzip.decompress(*hub.values())  # its rows miss 1 by up to 1e-7
    found, expected = rq.example_model(" Sachs"), shared_example("sachs")
    assert (found.name, [*found], [*found.edges]) == ("sachs", [*expected], [*expected.edges])
    for ours, theirs in zip(found.cpds, expected.cpds):
        assert (ours.variables, ours.state_names) == (theirs.variables, theirs.state_names)
        assert ours.values.tobytes() == theirs.values.tobytes()
        assert abs(ours.values.sum(axis=0) - 1).max() < 1e-13
    assert "Akt" in run("query", "sachs", "-q", "Akt")[0]


def test_offline_an_example_is_refused_with_the_cause(hub):
    for name in ("asia", "magic-niab", "M-bias", "bnrep/asia"):
        with pytest.raises(rq.RequisiteError, match=r"has to download .* when you are online"):
            rq.example_model(name)
    with pytest.raises(rq.RequisiteError, match="no example model 'alarms'"):
        rq.example_model("alarms")
