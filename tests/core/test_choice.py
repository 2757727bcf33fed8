import json
from types import SimpleNamespace

import pytest

from pgmpy_requisite.core import reinstalling
from tests.core.products import NATIVE_ONLY
from tests.processes import run

pytestmark = pytest.mark.process

WITHOUT_THE_CORE = "import sys; sys.modules['pgmpy_requisite.core._native'] = None\n"
ASK = """
import warnings, pgmpy_requisite as rq
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    try:
        print(rq.backend(), rq.backend(), *(warning.message for warning in caught), len(caught))
    except ImportError as error:
        print(error)"""


@NATIVE_ONLY
@pytest.mark.parametrize(
    ("wanted", "got"), [("", "native"), ("native", "native"), ("NumPy", "numpy")]
)
def test_the_variable_forces_a_back_end_without_a_warning(wanted, got):
    assert run(ASK, PGMPY_REQUISITE_BACKEND=wanted).split() == [got, got, "0"]


def test_without_the_core_numpy_stands_in_with_one_warning():
    said = run(WITHOUT_THE_CORE + ASK, PGMPY_REQUISITE_BACKEND="")
    assert said.startswith("numpy numpy Queries will be right but much slower")
    assert said.endswith(" 1\n")


def test_a_back_end_that_is_absent_or_unknown_cannot_be_forced():
    assert "is native, but" in run(WITHOUT_THE_CORE + ASK, PGMPY_REQUISITE_BACKEND="native")
    assert "not 'fast'" in run(ASK, PGMPY_REQUISITE_BACKEND="fast")


@pytest.mark.parametrize(
    ("wanted", "start"), [("", "Warning: Queries will"), ("native", "Error: ")]
)
def test_the_command_says_so_in_its_own_style(wanted, start):
    code = f"""{WITHOUT_THE_CORE}
from pgmpy_requisite.__main__ import main
sys.argv[1:], sys.stderr = ["--version"], sys.stdout
import warnings; warnings.resetwarnings()
try:
    main()
except SystemExit as end:
    print(end.code)"""
    complaint, *rest = run(code, PGMPY_REQUISITE_BACKEND=wanted).splitlines()
    assert complaint.startswith(start)
    assert "pip install --force-reinstall --no-deps --no-cache-dir " in complaint
    assert rest[-2:] == (["2"] if wanted else ["Back end: numpy", "0"])


@pytest.mark.parametrize(
    ("origin", "end"),
    [
        ({"url": "file:///a%20b", "dir_info": {}}, '-dir "file:///a%20b"'),
        ({"url": "file:///a", "dir_info": {"editable": True}}, '-dir --editable "file:///a"'),
        ({"url": "file:///a", "vcs_info": {"vcs": "git", "commit_id": "c"}}, '"git+file:///a@c"'),
        ({"url": "file:///a.tar.gz", "archive_info": {}}, '-dir "file:///a.tar.gz"'),
        ({"url": "file:///a-py3-none-any.whl", "archive_info": {}}, "-dir ."),
        (None, "-dir ."),
    ],
)
def test_the_advice_names_what_was_installed(origin, end, monkeypatch):
    record = SimpleNamespace(read_text=lambda _: origin and json.dumps(origin))
    monkeypatch.setattr(reinstalling, "distribution", lambda _: record)
    assert reinstalling.advice().endswith(end)
    assert ("in a clone" in reinstalling.advice()) == end.endswith(".")
