"""Installs the last commit as users would, and runs the demo outside the checkout."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import venv
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from tests.platforms.targets import ROOT

ANSWERS = """
import json, pgmpy_requisite as rq
engine = rq.RequisiteInference(rq.example_model("alarm"))
found = engine.marginals(evidence={"CVP": "HIGH", "BP": "LOW"})
print(json.dumps([chance for node in sorted(found) for chance in found[node].values]))"""
OURS = ("PGMPY_REQUISITE_BACKEND", "REQUISITE_STRICT", "PYTHONPATH")


class User:
    """Someone with a new environment, an empty cache of pip's, and a copy of the demo."""

    def __init__(self, folder):
        self.folder = folder
        venv.create(folder / "venv", with_pip=True)
        shutil.copy(ROOT / "examples" / "demo.py", folder)
        self.environment = {name: it for name, it in os.environ.items() if name not in OURS}
        self.environment["PATH"] = f"{folder / 'venv/bin'}{os.pathsep}{os.environ['PATH']}"
        self.environment["PIP_CACHE_DIR"] = str(folder / "cache")

    def run(self, *command, **variables):
        environment = self.environment | variables
        done = subprocess.run(
            command, cwd=self.folder, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, f"{command}\n{done.stdout}\n{done.stderr}"
        return done

    def install(self, source, **variables):
        self.run("pip", "uninstall", "--yes", "pgmpy-requisite")
        self.run("pip", "install", "--constraint", ROOT / "constraints.txt", source, **variables)

    def answers(self, way, backend):
        """Run the demo, which checks itself against pgmpy, and return some more answers."""
        assert f"Back end: {backend}" in self.run("pgmpy-requisite", "--version").stdout, way
        assert f"on the {backend} back end" in self.run("python", "demo.py").stdout, way
        print(f"{way}: the demo runs on the {backend} back end", flush=True)
        return json.loads(self.run("python", "-c", ANSWERS).stdout)


def main(user):
    user.run("git", "clone", "--quiet", ROOT, "clone")
    user.run(sys.executable, "-m", "build", "--outdir", "dist", "clone")  # from the sdist
    user.install(*user.folder.glob("dist/*.whl"))
    expected = user.answers("A wheel", "native")
    in_the_clone = "cd clone && python -m pgmpy_requisite --version"
    assert "Back end: native" in user.run("sh", "-c", in_the_clone).stdout

    commit = user.run("git", "-C", "clone", "rev-parse", "HEAD").stdout.strip()
    url = f"git+{(user.folder / 'clone').as_uri()}@{commit}"
    user.install(url, CXX="no-such-compiler")
    np.testing.assert_allclose(user.answers("No compiler", "numpy"), expected, rtol=1e-12)

    warning = user.run("pgmpy-requisite", "--version").stderr
    user.run(*shlex.split(re.search("pip install .*", warning)[0]))
    assert user.answers("A git URL, by the warning's advice", "native") == expected


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        main(User(Path(name)))
