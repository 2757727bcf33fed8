"""Threads, the GIL, Ctrl-C, forks and exits, while the core is at work."""

import os
import pickle
import sys
import threading

import numpy as np
import pandas as pd
import pytest

import pgmpy_requisite as rq
from pgmpy_requisite.solving.threads import usable_cores
from tests.core.products import NATIVE_ONLY
from tests.networks import chain, grid
from tests.oracle import Joint, assert_close
from tests.processes import run

POSIX_ONLY = pytest.mark.skipif(sys.platform == "win32", reason="it needs fork and signals")
# In logarithms this query would take minutes.
ENDLESS = """
import pgmpy_requisite as rq
from pgmpy_requisite.core import native
from tests.networks import grid
native.tuning.smallest_safe_total, native.tuning.tries_scaling = float("inf"), False
engine = rq.RequisiteInference(grid(21), threads=2)
engine.query([(1, 1)])
"""


@pytest.mark.parametrize("threads", [0, -1, 1.5, "2", True])
def test_threads_is_a_positive_whole_number(threads):
    with pytest.raises(rq.RequisiteError, match="`threads` is a whole number"):
        rq.RequisiteInference(chain(), threads=threads)


def test_threads_survives_a_pickle_and_a_new_model():
    engine = pickle.loads(pickle.dumps(rq.RequisiteInference(chain(), threads=3)))
    engine.model = chain("XYZ")
    assert (engine.threads, engine._solver.threads) == (3, 3)


@pytest.mark.parametrize(("setting", "expected"), [("5", 5), ("3,1", 3), ("0", None), ("x", None)])
def test_the_default_follows_openmp(setting, expected, monkeypatch):
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    cores = usable_cores()
    monkeypatch.setenv("OMP_NUM_THREADS", setting)
    assert rq.RequisiteInference(chain())._solver.threads == (expected or cores)


def test_queries_and_frames_give_the_same_bits_on_any_number_of_threads():
    model, rng = grid(7, states=4), np.random.default_rng(0)
    data = pd.DataFrame({(2, k): rng.choice([0, 1, 2, np.nan], 20_000) for k in range(4)})

    def work(threads):
        engine = rq.RequisiteInference(model, threads=threads)
        answers = engine.marginals(evidence={(6, 6): 1}).values()
        frame = engine.predict_probability(data, [(0, 0), (1, 2)])
        return [factor.values.tobytes() for factor in answers], frame.to_numpy().tobytes()

    assert work(1) == work(2) == work(5)


@NATIVE_ONLY
@pytest.mark.parametrize("method", ["query", "marginals"])
def test_long_work_lets_other_threads_run_but_not_resize_its_arrays(method):
    model, outcomes = grid(9, states=4), []
    values = model.cpds[0].values = model.cpds[0].values.copy()
    engine, has_begun = rq.RequisiteInference(model), threading.Lock()
    expected = engine.query([(8, 8)]).values

    def meddle():
        with has_begun, pytest.raises(ValueError, match="cannot resize"):
            values.resize(1, refcheck=False)
        outcomes.append("refused")

    # With so long an interval, the other thread runs only if this one lets go of the GIL.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        with has_begun:
            other = threading.Thread(target=meddle)
            other.start()
        for _ in range(200):
            answer = getattr(engine, method)([(8, 8)])
            if outcomes:
                break
        assert outcomes == ["refused"]
    finally:
        sys.setswitchinterval(interval)
        other.join()
    assert np.array_equal((answer if method == "query" else answer[8, 8]).values, expected)


@NATIVE_ONLY
@POSIX_ONLY
@pytest.mark.process
def test_ctrl_c_stops_long_work_and_leaves_the_engine_sound():
    code = """
import os, signal, threading, traceback
signal.signal(signal.SIGINT, signal.default_int_handler)
def interrupted(*arguments, **options):  # the signal is to come after the search for an order
    del engine._solver.run
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    signal.alarm(20)
    return engine._solver.run(*arguments, **options)
engine._solver.run = interrupted
try:
    engine.query([(20, 20)])
except KeyboardInterrupt as error:
    print(traceback.extract_tb(error.__traceback__)[-1].name)
print(round(engine.query([(1, 1)]).values.sum(), 9))"""
    stopped_in, total = run(ENDLESS + code).split()
    assert (stopped_in, total) == ("tables", "1.0")


@NATIVE_ONLY
@pytest.mark.process
def test_python_exits_cleanly_while_a_daemon_thread_is_at_work():
    code = """
import threading, time
threading.Thread(target=engine.query, args=([(20, 20)],), daemon=True).start()
time.sleep(0.3)
print("done")"""
    assert run(ENDLESS + code) == "done\n"


@POSIX_ONLY
@pytest.mark.process
def test_an_engine_works_in_a_child_forked_while_another_thread_is_using_it():
    code = """
import os, signal, threading, pgmpy_requisite as rq
from tests.networks import grid
engine = rq.RequisiteInference(grid(8, states=4), threads=2)
ask = lambda: engine.marginals([(7, 7), (7, 6)])[7, 7].values.tobytes()
expected, held, release = ask(), threading.Event(), threading.Event()
def hold():
    with engine._solver.lock:
        held.set()
        release.wait()
threading.Thread(target=hold).start()
held.wait()
if (child := os.fork()) == 0:
    signal.alarm(30)
    os._exit(int(ask() != expected))
release.set()
print(os.waitpid(child, 0)[1])"""
    assert run(code) == "0\n"


def test_many_groups_of_cases_give_the_joint_tables_answers_on_any_number_of_threads(monkeypatch):
    monkeypatch.setattr("pgmpy_requisite.solving.rows.QUERIES_PER_GROUP", 0)
    model, rng = grid(3, states=3), np.random.default_rng(0)
    cells = np.array(["0", "1", "2", None])
    data = pd.DataFrame({node: rng.choice(cells, 30_000) for node in [*model][1:6]})
    one, two, five = (
        rq.RequisiteInference(model, threads=n).predict_probability(data, [(2, 2)]).to_numpy()
        for n in (1, 2, 5)
    )
    assert one.tobytes() == two.tobytes() == five.tobytes()
    joint = Joint(model)
    for at in range(0, len(data), 1000):
        case = {node: int(cell) for node, cell in data.iloc[at].dropna().items()}
        assert_close(two[at], joint.posterior([(2, 2)], case))


@NATIVE_ONLY
@pytest.mark.process
def test_no_question_needs_more_than_64_kb_of_stack():
    code = """
import os, threading, pandas as pd, pgmpy_requisite as rq
from pgmpy_requisite.core import native
from tests.networks import grid
barley, square = rq.example_model("barley"), grid(9, states=4)
def ask(model, limit=None):
    engine, (*_, seen, last) = rq.RequisiteInference(model, limit), model
    evidence = {seen: model.states[seen][0]}
    for node in [*model][::4]:
        engine.query([node], {} if node == seen else evidence)
    engine.marginals(None, evidence), engine.log_evidence(evidence)
    engine.predict_probability(pd.DataFrame([evidence] * 20), [last])
    if not limit:
        engine.map_query(None, evidence), engine.sample(5, None, evidence)
        rq.sensitivity(model, last, model.states[last][0], evidence)
def ask_all():
    ask(barley), ask(square), ask(square, 4_000_000)
    native.tuning.smallest_safe_total, native.tuning.tries_scaling = float("inf"), False
    ask(grid(6, states=4))
    print("done")
ask(grid(2))  # Python's own imports need more
least = os.sysconf("SC_THREAD_STACK_MIN") if hasattr(os, "sysconf") else 0  # more on Arm
threading.stack_size(max(64 * 1024, least))
threading.Thread(target=ask_all).start()"""
    assert run(code) == "done\n"


@pytest.mark.process
@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
def test_a_child_that_is_forked_while_another_thread_fills_a_cache_does_not_hang():
    code = """
import os, signal, threading, pgmpy_requisite as rq
from pgmpy.inference import VariableElimination
from pgmpy_requisite.acceleration import models
rq.accelerate()
ask = lambda: VariableElimination(rq.example_model("asia")).query(["lung"]).values[0]
inside, release, make = threading.Event(), threading.Event(), models._like_pgmpys
def slowly(engine):
    if threading.current_thread() is not threading.main_thread():
        inside.set()
        release.wait()
    return make(engine)
models._like_pgmpys = slowly
threading.Thread(target=ask).start()
inside.wait()
if (child := os.fork()) == 0:
    signal.alarm(30)
    os._exit(int(abs(ask() - 0.055) > 1e-9))
release.set()
print(os.waitpid(child, 0)[1])"""
    assert run(code) == "0\n"
