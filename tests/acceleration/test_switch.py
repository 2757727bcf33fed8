import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from subprocess import PIPE
from types import FunctionType

import pgmpy
import pgmpy.readwrite
import pgmpy.sampling
import pytest
from joblib import Parallel, delayed
from pgmpy.inference import BeliefPropagation, VariableElimination

import pgmpy_requisite as rq
from tests.networks import BayesianNetwork, chain
from tests.oracle import assert_close
from tests.processes import run

A_GIVEN_B = [0.14 / 0.41, 0.27 / 0.41]


def pgmpys_classes():
    """Return what each of pgmpy's modules and classes holds."""
    modules = [it for name, it in sys.modules.items() if name.partition(".")[0] == "pgmpy"]
    classes = [it for module in modules for it in vars(module).values() if isinstance(it, type)]
    return {
        (holder, name): id(it)
        for holder in (*modules, *(it for it in classes if it.__module__.startswith("pgmpy.")))
        for name, it in vars(holder).items()
        if isinstance(it, FunctionType)
        or holder in (VariableElimination, BeliefPropagation, BayesianNetwork)
    }


def ask(engine):
    return engine.query(["A"], {"B": 1}, show_progress=False).values


def test_blocks_nest_count_their_own_calls_and_restore_pgmpy():
    before, engine = pgmpys_classes(), VariableElimination(chain())
    with rq.accelerate() as outer:
        with pytest.raises(KeyError), rq.accelerate() as inner:  # noqa: PT012
            kept = engine.query
            kept(["A"], {"B": "maybe"})
        inner.stop()
        assert_close(ask(engine), A_GIVEN_B)
    kept(["A"])
    assert pgmpys_classes() == before
    assert [(it.accelerated, it.passed_on) for it in (outer, inner)] == [(1, 1), (0, 1)]


def test_the_report_has_a_row_for_each_method_and_reason():
    engine = VariableElimination(chain())
    with rq.accelerate() as calls:
        assert calls.to_frame().shape == (0, 4)
        for order in ("greedy", "greedy", ["B", "C"]):
            engine.query(["A"], elimination_order=order, show_progress=False)
        engine.map_query(["A"])
    engine.query(["A"])
    assert calls.to_frame().to_dict("list") == {
        "method": [f"VariableElimination.{it}" for it in ("map_query", "query", "query")],
        "accelerated": [1, 2, 0],
        "passed_on": [0, 0, 1],
        "reason": ["", "", "an order of elimination is given"],
    }


def test_threads_may_come_and_go():
    before, engine = pgmpys_classes(), VariableElimination(chain())

    def work(_):
        with rq.accelerate() as calls:
            return ask(engine), calls

    with ThreadPoolExecutor(4) as pool:
        for answer, calls in pool.map(work, range(200)):
            assert_close(answer, A_GIVEN_B)
            assert calls.accelerated >= 1
    assert pgmpys_classes() == before


@pytest.mark.process
@pytest.mark.parametrize("backend", ["threading", "loky"])
def test_joblibs_workers_give_right_answers(backend):
    with rq.accelerate():
        engines = VariableElimination(chain()), BeliefPropagation(chain())
        tasks = (delayed(each.query)(["A"], {"B": 1}, show_progress=False) for each in engines)
        for answer in Parallel(2, backend=backend)(tasks):
            assert_close(answer.values, A_GIVEN_B)


def test_belief_propagation_made_in_a_block_is_whole_outside_it():
    with rq.accelerate():
        first, second = BeliefPropagation(chain()), BeliefPropagation(chain())
    assert b"requisite" not in pickle.dumps(first)
    second.calibrate()
    assert {*map(frozenset, second.get_clique_beliefs())} == {frozenset("AB"), frozenset("BC")}
    assert_close(ask(second), A_GIVEN_B)


def test_an_unknown_version_of_pgmpy_is_left_alone(monkeypatch):
    before = pgmpys_classes()
    monkeypatch.setattr(pgmpy, "__version__", "9.0.0")
    with pytest.warns(UserWarning, match="Nothing is accelerated"), rq.accelerate():
        assert pgmpys_classes() == before


def test_the_ipython_extension():
    from IPython.core.interactiveshell import InteractiveShell

    before, shell = pgmpys_classes(), InteractiveShell()
    for magic in ("load_ext", "reload_ext"):
        shell.run_line_magic(magic, "pgmpy_requisite")
        assert pgmpys_classes() != before
    shell.run_line_magic("unload_ext", "pgmpy_requisite")
    assert pgmpys_classes() == before


@pytest.mark.process
def test_a_script_runs_as_under_python_with_its_arguments_and_errors(tmp_path):
    (tmp_path / "beside.py").write_text("from pgmpy.inference import VariableElimination")
    (tmp_path / "script.py").write_text(
        "import sys, pgmpy_requisite as rq\n"
        "rq.RequisiteInference(rq.example_model('asia')).model.check_model()\n"
        "import beside\n"
        "print(__name__, sys.argv[1:], hasattr(beside.VariableElimination.query, '__wrapped__'))\n"
        "open('no such file')"
    )
    command = [sys.executable, "-m", "pgmpy_requisite", "run", "--report"]
    done = subprocess.run(
        [*command, tmp_path / "script.py", "-h", "x"], capture_output=True, text=True
    )
    assert (done.stdout, done.returncode) == ("__main__ ['-h', 'x'] True\n", 1)
    assert "FileNotFoundError" in done.stderr
    *_, heading, row = map(str.split, done.stderr.splitlines())
    assert heading == ["method", "accelerated", "passed_on", "reason"]
    assert (row[0].partition(".")[2], row[1:]) == ("check_model", ["1", "0"])


AS_UNDER_PYTHON = """
import atexit, logging, os, pickle, sys
print("numpy" in sys.modules, __file__, sys.path[0], __package__, type(__builtins__))
logging.basicConfig(format="own %(message)s", stream=sys.stdout)
from pgmpy.models import JunctionTree
logging.warning("format")
class Own: pass
atexit.register(lambda: print(len(pickle.dumps(Own()))))
def fail(): raise KeyError("mine")
fail()
"""


@pytest.mark.process
def test_a_script_starts_and_ends_as_it_does_under_python(tmp_path):
    (tmp_path / "script.py").write_text(AS_UNDER_PYTHON)
    python, options = [sys.executable, "-W", "ignore"], {"stdout": PIPE, "stderr": PIPE}
    ways = [], ["-m", "pgmpy_requisite", "run"]
    both = [subprocess.Popen([*python, *it, "script.py"], cwd=tmp_path, **options) for it in ways]
    plain, ours = ((*it.communicate(), it.returncode) for it in both)
    assert ours == plain
    assert b"KeyError" in ours[1]


@pytest.mark.process
def test_a_module_that_is_first_imported_in_a_block_is_restored_too():
    code = """
import sys, pkgutil, pgmpy, pgmpy_requisite as rq
with rq.accelerate():
    if "parameter_estimator" in [it.name for it in pkgutil.iter_modules(pgmpy.__path__)]:
        import pgmpy.parameter_estimator
modules = [it for name, it in sys.modules.items() if name.partition(".")[0] == "pgmpy"]
codes = [getattr(it, "__code__", None) for module in modules for it in vars(module).values()]
print(any("pgmpy_requisite" in str(it) for it in codes))"""
    assert run(code).split() == ["False"]
