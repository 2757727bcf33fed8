import json
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest

import pgmpy_requisite as rq
from pgmpy_requisite.core import installation, native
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
    assert rest[0].startswith("    pip install --force-reinstall --no-deps --no-cache-dir ")
    assert rest[-2:] == ([rest[0], "2"] if wanted else ["Back end: numpy", "0"])


def test_the_advice_names_what_was_installed(tmp_path, monkeypatch):
    clone, sdist, wheel = (tmp_path / name for name in ("mes modèles", "a.tar.gz", "a-any.whl"))
    clone.mkdir(), sdist.touch(), wheel.touch()
    monkeypatch.setattr(installation, "hidden_package", lambda: None)
    for path, details, end in [
        (clone, {"dir_info": {}}, f'"{clone}"'),
        (clone, {"dir_info": {"editable": True}}, f'--editable "{clone}"'),
        (clone, {"vcs_info": {"vcs": "git", "commit_id": "c"}}, f'"git+{clone.as_uri()}@c"'),
        (sdist, {"archive_info": {}}, f'"{sdist}"'),
        (wheel, {"archive_info": {}}, "."),
        (tmp_path / "moved", {"dir_info": {}}, "."),
        (None, None, "."),
    ]:
        record = {"direct_url.json": path and json.dumps({"url": path.as_uri(), **details})}
        found = {"pgmpy-requisite": SimpleNamespace(read_text=record.get)}
        monkeypatch.setattr(installation, "distribution", found.get)
        assert installation.advice().endswith(f"--no-cache-dir {end}")
        assert ("in a clone" in installation.advice()) == (end == ".")


@NATIVE_ONLY
def test_a_clone_uses_the_core_of_its_installed_copy_unless_it_has_been_edited(tmp_path):
    clone, site = tmp_path / "clone", tmp_path / "site"
    skipped = shutil.ignore_patterns("__pycache__", "*native*")
    for folder in (clone, site):
        shutil.copytree(Path(rq.__file__).parent, folder / "pgmpy_requisite", ignore=skipped)
    shutil.copy(native.__file__, site / "pgmpy_requisite" / "core")
    (site / "pgmpy_requisite-1.dist-info").mkdir()
    (site / "pgmpy_requisite-1.dist-info" / "METADATA").write_text("Name: pgmpy-requisite")
    code = f"""import sys
sys.path[:0] = {[str(clone), str(site)]}
sys.meta_path[:] = (it for it in sys.meta_path if "editable" not in repr(it)){ASK}"""
    assert run(code, PGMPY_REQUISITE_BACKEND="").split() == ["native", "native", "0"]
    (clone / "pgmpy_requisite" / "new.py").touch()
    said = run(code, PGMPY_REQUISITE_BACKEND="")
    assert said.startswith("numpy numpy")
    assert "differs from what is installed" in said
