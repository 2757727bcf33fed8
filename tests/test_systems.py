"""What differs between operating systems. Where it can be, another system's way is acted out."""

import errno
import os
import platform
import subprocess
import sys
from types import SimpleNamespace

import pytest

import pgmpy_requisite as rq
from pgmpy_requisite.cli import app
from pgmpy_requisite.formats.workbook import reopening
from pgmpy_requisite.solving import cgroups, memory, threads
from pgmpy_requisite.solving.large import search
from pgmpy_requisite.support import safe_writing
from pgmpy_requisite.support.display import from_extra
from tests.networks import chain, grid
from tests.platforms.resolving import PLATFORMS

COMMAND = [sys.executable, "-m", "pgmpy_requisite"]


@pytest.fixture
def groups(tmp_path, monkeypatch):
    """Return a function that lays out cgroups' files."""

    def lay_out(files):
        own = "4:memory:/elsewhere\n3:cpu,cpuacct:/docker/ab\n0::/slurm/job\n"
        for name, text in {"own": own, **files}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text)

    monkeypatch.setattr(cgroups, "_OWN", tmp_path / "own")
    monkeypatch.setattr(cgroups, "_MOUNT", tmp_path)
    monkeypatch.setattr(threads, "_quotas", threads._quotas.__wrapped__)
    return lay_out


@pytest.mark.parametrize("limited", [".", "slurm", "slurm/job"])
def test_a_limit_on_any_cgroup_above_counts_but_its_file_cache_does_not(limited, groups):
    files = {"max": "1000\n", "current": "900\n", "stat": "anon 5\ninactive_file 300\n"}
    groups({f"{limited}/memory.{name}": text for name, text in files.items()})
    assert memory.free_bytes() == 400


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({}, 64),
        ({"cpu.max": "max 100000\n"}, 64),
        ({"cpu.max": "200000 100000\n"}, 2),
        ({"cpu.max": "9900000 100000\n"}, 64),
        ({"slurm/job/cpu.max": "50000 100000\n"}, 1),
        ({"slurm/job/cpu.max": "800000 100000\n", "slurm/cpu.max": "250000 100000\n"}, 3),
        ({"other/cpu.max": "100000 100000\n"}, 64),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 64),
        # A container sees its own group at the top, whatever path its process is listed under.
        ({"cpu/cpu.cfs_quota_us": "400000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 4),
        ({"cpu.max": ""}, 64),
        ({"own": "", "cpu.max": "200000 100000\n"}, 2),
    ],
)
def test_the_default_threads_keep_to_a_containers_quota(files, expected, groups, monkeypatch):
    groups(files)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    assert rq.RequisiteInference(chain())._solver.threads == expected
    monkeypatch.setenv("OMP_NUM_THREADS", "7")
    assert rq.RequisiteInference(chain())._solver.threads == 7


@pytest.mark.parametrize("system", PLATFORMS, ids=str)
def test_the_search_is_advised_just_where_it_can_be_installed(system, monkeypatch):
    name = {"win32": "Windows", "darwin": "macOS", "linux": "Linux"}[system.sys_platform]
    answers = {"system": name, "machine": system.machine, "release": system.release}
    seen = SimpleNamespace(**{question: it.__str__ for question, it in answers.items()})
    monkeypatch.setattr(search, "platform", seen)
    monkeypatch.setattr(search, "sys", SimpleNamespace(platform=system.sys_platform))
    monkeypatch.setattr(search, "find_spec", lambda _: None)
    said = r"pgmpy-requisite\[search\]" if system.gets_search() else f"has no build for {name}"
    with pytest.raises(rq.TooLargeError, match=f"needs .* of memory.*{said}"):
        rq.RequisiteInference(grid(3), 1).map_query()


@pytest.mark.parametrize(
    ("worker", "message"),
    [
        ("import time; time.sleep(60)", "proved no optimum in 0 s"),
        ("import time; held = b'x' * (400 << 20); time.sleep(60)", "needed over 256"),
        ("import sys; sys.exit('It broke.')", "ended without an answer: It broke"),
        ("import os; os.abort()", "ended without an answer"),
    ],
)
def test_a_search_is_ended_at_its_limits_by_its_caller(worker, message, monkeypatch):
    monkeypatch.setattr(search, "find_spec", bool)
    monkeypatch.setattr(search, "_WORKER", f"-c{worker}")
    monkeypatch.setattr(search, "MOST_SECONDS", 0.2 if "optimum" in message else 50)
    # On Windows a virtual environment's Python is a launcher, and holds no memory itself.
    monkeypatch.setattr(sys, "executable", sys._base_executable)
    with pytest.raises(rq.TooLargeError, match=f"needs .* of memory.*{message}"):
        rq.RequisiteInference(grid(3), 1).map_query()


def test_windows_tells_of_a_closed_pipe_with_the_error_of_a_bad_name(tmp_path, monkeypatch):
    reader, writer = os.pipe()
    os.close(reader)
    nameless = OSError(errno.EINVAL, "Invalid argument")
    with open(writer, "wb") as pipe, open(tmp_path / "out", "wb") as file:
        for system, stdout, error, expected in [
            ("win32", pipe, nameless, True),
            ("win32", pipe, OSError(errno.EINVAL, "Invalid argument", "a?.csv"), False),
            ("win32", file, nameless, False),
            ("linux", pipe, nameless, False),
        ]:
            monkeypatch.setattr(app, "sys", SimpleNamespace(platform=system, stdout=stdout))
            assert app._is_closed_pipe(error) is expected


def test_names_pass_through_arguments_and_pipes_as_they_are(tmp_path):
    rq.write_model(chain("A冬C", states=("$", "$$")), path := tmp_path / "prices.bif")
    done = subprocess.run([*COMMAND, "query", path, "-q冬", "-eA=$$"], capture_output=True)
    words = done.stdout.decode().split()
    assert (words[3], words[-3:-1]) == ("冬", ["$$", "0.900000"]), done


def test_a_script_prints_as_under_python(tmp_path):
    (path := tmp_path / "s.py").write_text(
        "import sys; print(sys.stdout.encoding, sys.stdout.errors)"
    )
    ours = subprocess.check_output([*COMMAND, "run", path])
    assert ours == subprocess.check_output([sys.executable, path])


@pytest.mark.parametrize("call", [rq.read_model, lambda path: rq.write_model(chain(), path)])
def test_a_folder_is_called_one(call, tmp_path):
    (folder := tmp_path / "m.bif").mkdir()
    with pytest.raises(IsADirectoryError, match=r"m\.bif"):
        call(folder)


def test_an_illegal_name_is_the_one_in_the_error(tmp_path):
    name = "why?.bif" if sys.platform == "win32" else f"why{'y' * 300}.bif"
    with pytest.raises(OSError, match=r"why.*\.bif'$"):
        rq.write_model(chain(), tmp_path / name)
    assert not [*tmp_path.iterdir()]


@pytest.fixture
def held_open(monkeypatch):
    """Return a function that opens a file, and so keeps it from being replaced as on Windows."""
    files, replace = [], os.replace

    def as_on_windows(draft, target):
        if any(not file.closed and os.path.realpath(file.name) == str(target) for file in files):
            raise PermissionError(errno.EACCES, "Access is denied", str(draft))
        replace(draft, target)

    if platform.system() != "Windows":
        monkeypatch.setattr(safe_writing, "sys", SimpleNamespace(platform="win32"))
        monkeypatch.setattr(os, "replace", as_on_windows)
    yield lambda path: files.append(open(path, "rb")) or files[-1]  # noqa: SIM115
    for file in files:
        file.close()


@pytest.mark.filterwarnings("ignore:An update may change")
@pytest.mark.parametrize("way", ["update", "overwrite"])
def test_a_workbook_that_is_open_is_left_as_it_is(way, held_open, tmp_path, monkeypatch):
    report = rq.audit(rq.Draft("A -> B"), rq.Query("B"))
    report.to_excel(path := tmp_path / "book.xlsx")
    monkeypatch.setattr(reopening, "has_drawings", lambda _: True)
    before, excel = path.read_bytes(), held_open(path)
    monkeypatch.setattr(safe_writing, "time", SimpleNamespace(sleep=lambda _: None))
    with pytest.raises(PermissionError, match=r"open in another program, such as Excel.*book\.xl"):
        report.to_excel(path, **{way: True})
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [before]

    monkeypatch.setattr(safe_writing.time, "sleep", lambda _: excel.close())
    rq.audit(rq.Draft("A -> B -> C"), rq.Query("C")).to_excel(path, **{way: True})
    assert [*rq.Draft.read(path).nodes] == ["A", "B", "C"]


@pytest.mark.parametrize("lock", ["~$book.xlsx", ".~lock.book.xlsx#"])
def test_elsewhere_its_lock_file_stops_a_write(lock, tmp_path):
    report = rq.audit(rq.Draft("A -> B"), rq.Query("B"))
    report.to_excel(path := tmp_path / "book.xlsx")
    (tmp_path / lock).touch()
    before = path.read_bytes()
    for option in ("update", "overwrite"):
        with pytest.raises(FileExistsError, match="is open in a spreadsheet program"):
            report.to_excel(path, **{option: True})
    assert path.read_bytes() == before


def test_an_extra_that_lacks_a_system_library_is_not_said_to_be_absent(tmp_path, monkeypatch):
    (tmp_path / "graphics.py").write_text("raise ImportError('libglib: no such file')")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(ImportError, match=r"is installed but cannot be loaded \(libglib"):
        from_extra("graphics", "draw", "Drawing")
