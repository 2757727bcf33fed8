"""How to have pip compile the core, after an installation that went without it."""

import json
import sys
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, distribution

_COMPILERS = {
    "win32": "Microsoft's C++ Build Tools",
    "darwin": "Apple's compiler (xcode-select --install)",
}


def advice() -> str:
    """Return what to install and to run. Without these flags pip would reuse the pure wheel."""
    compiler = _COMPILERS.get(sys.platform, "a C++17 compiler and Python's headers")
    source = _source()
    return (
        f"Install {compiler}, and then run{' in a clone' * (not source)}: "
        f"pip install --force-reinstall --no-deps --no-cache-dir {source or '.'}"
    )


def _source() -> str | None:
    """Return the repository, folder or sdist that pip has recorded (PEP 610), as its argument."""
    with suppress(PackageNotFoundError, LookupError, TypeError, ValueError):
        origin = json.loads(distribution("pgmpy-requisite").read_text("direct_url.json") or "")
        url = origin["url"]
        if vcs := origin.get("vcs_info"):
            url = f"{vcs['vcs']}+{url}@{vcs['commit_id']}"
        if folder := origin.get("subdirectory"):
            url = f"{url}#subdirectory={folder}"
        if not url.endswith(".whl"):
            return f'{"--editable " * origin.get("dir_info", {}).get("editable", False)}"{url}"'
    return None
