"""Builds the core for other platforms, and runs the tests there: `make test-platforms`.

The arguments pick targets. Any after `--` go to pytest, in place of the usual folders.
"""

import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import suppress
from threading import Timer

from tests.platforms.targets import ENVIRONMENT, ROOT, TARGETS

TESTS = [f"tests/{name}" for name in ("core", "solving", "inference", "formats", "cli")]
TESTS += ["tests/elicitation", "tests/test_pickles.py", "tests/test_systems.py"]
OPTIONS = ["-q", "--numprocesses=auto", "--dist=worksteal"]
OPTIONS += ["-o", "faulthandler_timeout=900", "-o", "faulthandler_exit_on_timeout=true"]
MOST_SECONDS = 3 * 3600


def staged(target, core):
    """Install the package with this core, and return a folder with the tests and no source."""
    package, tree = target.packages / "pgmpy_requisite", target.folder / "tree"
    copies = {name: tree / name for name in ("docs", "examples", "notebooks", "tests")}
    for name, copy in {"pgmpy_requisite": package, **copies}.items():
        shutil.rmtree(copy, ignore_errors=True)
        shutil.copytree(ROOT / name, copy, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(core, package / "core" / f"_native{core.suffix}")  # its tag is this machine's
    shutil.copy(ROOT / "pyproject.toml", tree)
    with suppress(FileExistsError):  # the tests look for real model files beside the checkout
        (target.folder / "shared").symlink_to(ROOT.parent / "shared")
    return tree


def passes(target, tree, arguments):
    """Run pytest through a pipe, since wine's console can hang."""
    python, variables = target.python()
    with subprocess.Popen(
        [*python, "-m", "pytest", *OPTIONS, *target.pytest_options, *arguments],
        cwd=tree,
        env=ENVIRONMENT | variables | {"PGMPY_REQUISITE_BACKEND": "native"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        start_new_session=True,
    ) as process:
        (timeout := Timer(MOST_SECONDS, os.killpg, (process.pid, signal.SIGKILL))).start()
        try:
            while output := process.stdout.read1():
                sys.stdout.buffer.write(output)
                sys.stdout.flush()
            return process.wait() == 0
        finally:
            timeout.cancel()
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def outcome(target, arguments):
    if missing := target.missing():
        return f"FAILED: first install {' '.join(missing)}"
    try:
        target.install()
        core = target.build()
    except subprocess.CalledProcessError as error:
        return f"FAILED in {error.cmd[0]}"
    if not target.can_run:
        return "compiled and linked, not run"
    return "passed" if passes(target, staged(target, core), arguments) else "FAILED"


def main(*arguments):
    end = arguments.index("--") if "--" in arguments else len(arguments)
    if unknown := {*arguments[:end]} - {*TARGETS}:
        return f"There is no target {', '.join(unknown)}; there are {', '.join(TARGETS)}."
    lines = []
    for name in arguments[:end] or TARGETS:
        print(f"\n{name}", flush=True)
        start, target = time.monotonic(), TARGETS[name](ROOT / "build" / "platforms" / name)
        result = outcome(target, arguments[end + 1 :] or TESTS)
        lines.append(f"{name}: {result} ({time.monotonic() - start:.0f} s)")
    print("", *lines, sep="\n")
    return any("FAILED" in line for line in lines)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
