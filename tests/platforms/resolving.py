"""Asks uv whether `pip install ".[all]"` finds wheels on each platform, for each Python."""

import re
import subprocess
import sys
from itertools import product
from tempfile import TemporaryDirectory
from typing import NamedTuple

from packaging.requirements import Requirement

from tests.platforms.targets import ENVIRONMENT, ROOT

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
PYTHONS = re.findall(r"Python :: (3\.\d+)", " ".join(PROJECT["classifiers"]))


class Platform(NamedTuple):
    triple: str  # as uv names it
    sys_platform: str
    machine: str
    release: str
    macos: str = ""

    def __str__(self):
        return f"{self.triple} {self.macos}".strip()

    def gets_search(self):
        """Return whether pip would take that extra. uv cannot be told a kernel's version."""
        is_mac = self.sys_platform == "darwin"
        markers = {
            "sys_platform": self.sys_platform,
            "platform_machine": self.machine,
            "platform_release": self.release,
            "platform_version": f"Darwin Kernel Version {self.release}: root" if is_mac else "#1",
        }
        parts = map(Requirement, PROJECT["optional-dependencies"]["all"])
        return any(
            "search" in it.extras and (not it.marker or it.marker.evaluate(markers)) for it in parts
        )


PLATFORMS = [
    Platform("x86_64-pc-windows-msvc", "win32", "AMD64", "11"),
    *(
        Platform(f"{it}-manylinux_2_28", "linux", it, "6.8.0-45-aws")
        for it in ("x86_64", "aarch64")
    ),
    *(
        Platform(f"{family}-apple-darwin", "darwin", machine, f"{darwin}.1.0", f"{macos}.0")
        for family, machine in (("x86_64", "x86_64"), ("aarch64", "arm64"))
        for macos, darwin in ((12, 21), (13, 22), (14, 23), (15, 24), (26, 25))
    ),
]


def complaint(platform, python, cache):
    """Return what the resolver says if it fails."""
    command = ["uv", "pip", "compile", "pyproject.toml", "--quiet", "--only-binary", ":all:"]
    command += ["--extra=all", *["--extra=search"] * platform.gets_search(), "--cache-dir", cache]
    command += ["--python", sys.executable, "--python-version", python]
    command += ["--python-platform", platform.triple]
    environment = ENVIRONMENT | {"MACOSX_DEPLOYMENT_TARGET": platform.macos or "12.0"}
    for attempt in ([*command, "--offline"], command):  # what this run has fetched may be enough
        done = subprocess.run(attempt, cwd=ROOT, env=environment, capture_output=True, text=True)
        if done.returncode == 0:
            return None
    return f"{platform}, Python {python}:\n{done.stderr}"


def main():
    pairs = [*product(PLATFORMS, PYTHONS)]
    with TemporaryDirectory() as cache:
        complaints = [*filter(None, (complaint(*pair, cache) for pair in pairs))]
    print(
        f"[all] resolves for {len(pairs) - len(complaints)} of {len(pairs)} platforms and Pythons"
    )
    return "\n".join(complaints) or None


if __name__ == "__main__":
    sys.exit(main())
