"""The check of a model is pgmpy's after any edit, and whatever overrides pgmpy goes to it."""

import copy
import gc
import pickle
import weakref

import numpy as np
import pandas as pd
import pytest
from pgmpy.factors.discrete import TabularCPD
from pgmpy.inference import BeliefPropagation, CausalInference, VariableElimination
from pgmpy.sampling import BayesianModelSampling

import pgmpy_requisite as rq
from pgmpy_requisite.adapter import checking
from tests.acceleration.comparing import assert_same, drawn_network, outcome, pick
from tests.networks import BayesianNetwork, binary, chain
from tests.oracle import assert_close

EDITS = [
    lambda model, cpd: None,
    lambda model, cpd: cpd.values.__imul__(0.995),
    lambda model, cpd: cpd.values.__imul__(0.99),
    lambda model, cpd: cpd.values.__imul__(0.98),
    lambda model, cpd: cpd.values.fill(np.nan),
    lambda model, cpd: setattr(cpd, "values", cpd.values * 2),
    lambda model, cpd: cpd.normalize(),
    lambda model, cpd: cpd.cardinality.__iadd__(1),
    lambda model, cpd: cpd.state_names.pop(cpd.variables[-1]),
    lambda model, cpd: cpd.state_names[cpd.variable].reverse(),
    lambda model, cpd: cpd.state_names.update({cpd.variable: (*cpd.state_names[cpd.variable],)}),
    lambda model, cpd: cpd.marginalize(cpd.variables[1:2]),
    lambda model, cpd: setattr(cpd, "variable", "other"),
    lambda model, cpd: model.cpds.pop(),
    lambda model, cpd: model.cpds.append(cpd.copy()),
    lambda model, cpd: model.cpds.insert(0, binary(cpd.variable, [], 0.5)),
    lambda model, cpd: setattr(model, "cpds", model.cpds[1:]),
    lambda model, cpd: model.add_node("new"),
    lambda model, cpd: model.remove_edges_from([*model.edges][:1]),
    lambda model, cpd: model.remove_node(cpd.variable),
]


def test_the_check_after_an_edit_is_pgmpys(generators):
    for rng, edit in zip(generators, EDITS):
        model = drawn_network(rng)
        with rq.accelerate():
            VariableElimination(model)
            edit(model, pick(rng, *model.cpds))
            ours = (
                outcome(lambda: model.check_model()),
                outcome(lambda: [*VariableElimination(model).variables]),
            )
        assert ours == (
            outcome(model.check_model),
            outcome(lambda: [*VariableElimination(model).variables]),
        )


@pytest.mark.parametrize("has_a_cache", [True, False])
def test_only_an_edited_cpd_is_checked_again(monkeypatch, has_a_cache):
    read, table_of = [], checking.table_of
    monkeypatch.setattr(
        checking, "table_of", lambda cpd: read.append(cpd.variable) or table_of(cpd)
    )
    model = chain()
    if not has_a_cache:  # as before networkx 3.3
        vars(model).pop("__networkx_cache__", None)
    with rq.accelerate():
        for _ in range(3):
            VariableElimination(model).query(["A"])
        model.get_cpds("A").values[:] = [0.5, 0.5]
        assert_close(VariableElimination(model).query(["A"]).values, [0.5, 0.5])
        assert read == [*"ABCA"]
        model.add_edge("A", "C")
        with pytest.raises(ValueError, match="proper parents"):
            VariableElimination(model)


def test_a_model_is_not_kept_alive_and_its_copies_hold_nothing_of_ours():
    with rq.accelerate():
        VariableElimination(model := chain()).query(["A"], {"C": 1})
        assert b"KnownModel" not in pickle.dumps(model)
        for twin in (copy.deepcopy(model), pickle.loads(pickle.dumps(model))):
            twin.get_cpds("A").values[:] = [0.5, 0.5]
            assert_close(VariableElimination(twin).query(["A"]).values, [0.5, 0.5])
        alive = weakref.ref(model)
        del model
        gc.collect()
        assert alive() is None
    assert "accelerate" not in getattr(twin, "__networkx_cache__", ())


class Forgetful(VariableElimination):
    def _prune_bayesian_model(self, variables, evidence):
        return super()._prune_bayesian_model(variables, {})


class Unchecked(BayesianNetwork):
    def get_cpds(self, node=None):
        return binary("A", [], 0.5) if node == "A" else super().get_cpds(node)


class Contrary(TabularCPD):
    def get_state_no(self, var, state_name):
        return 1 - super().get_state_no(var, state_name)


class Hasty(BayesianModelSampling):
    def pre_compute_reduce_maps(self, *arguments, **options):
        places, rows = super().pre_compute_reduce_maps(*arguments, **options)
        return places, {at: row[::-1] for at, row in rows.items()}


def of_class(thing, cls):
    thing.__class__ = cls
    return thing


def with_a_contrary_cpd():
    of_class((model := chain()).get_cpds("C"), Contrary)
    return model


def with_its_own_method(engine):
    engine._prune_bayesian_model = lambda variables, evidence: (engine.model, {})
    return engine


@pytest.mark.parametrize(
    "call",
    [
        lambda: Forgetful(chain()).query(["A"], {"C": 1}),
        lambda: with_its_own_method(VariableElimination(chain())).query(["A"], {"C": 1}),
        lambda: VariableElimination(of_class(chain(), Unchecked)).query(["A"], {"C": 1}),
        lambda: BeliefPropagation(of_class(chain(), Unchecked)).query(["A"], {"C": 1}),
        lambda: CausalInference(of_class(chain(), Unchecked)).query(["C"], {"B": 1}),
        lambda: of_class(chain(), Unchecked).predict_probability(pd.DataFrame({"C": [1]})),
        lambda: VariableElimination(with_a_contrary_cpd()).query(["A"], {"C": 1}),
        lambda: Hasty(chain()).forward_sample(20),
        lambda: BayesianModelSampling(of_class(chain(), Unchecked)).forward_sample(20),
    ],
    ids=range(9),
)
def test_an_override_is_heeded(call):
    assert any("overrides" in reason for reason in assert_same(call, 1e-12))


def test_a_subclass_that_only_adds_is_accelerated_until_it_overrides():
    class Clinic(VariableElimination):
        """It has a text, as pgmpy's class does."""

        def diagnose(self):
            return self.query(["A"], {"C": 1})

    assert not assert_same(lambda: Clinic(chain()).diagnose(), 1e-12)
    Clinic._prune_bayesian_model = lambda self, variables, evidence: (self.model, {})
    assert assert_same(lambda: Clinic(chain()).diagnose(), 1e-12)


def test_a_noisy_max_with_many_parents_is_not_built():
    causes = [f"C{at}" for at in range(40)]
    model = BayesianNetwork([(cause, "E") for cause in causes])
    model.add_cpds(*(binary(cause, [], 0.1) for cause in causes))
    states = dict.fromkeys(["E", *causes], (0, 1))
    model.add_cpds(rq.NoisyMaxCPD("E", {it: {1: [0.5, 0.5]} for it in causes}, [1, 0], states))
    with rq.accelerate():
        assert_close(VariableElimination(model).query(["E"]).values[0], 0.95**40)
