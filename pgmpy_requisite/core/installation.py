"""What pip has installed, for when the compiled core is not found."""

import filecmp
import json
import sys
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

_HERE = Path(__file__).parents[1]
_COMPILERS = {
    "win32": "Microsoft's C++ Build Tools",
    "darwin": "Apple's compiler (xcode-select --install)",
}


def hidden_package() -> Path | None:
    """Return the installed package if it is not this one, as when Python starts in a clone."""
    with suppress(PackageNotFoundError, OSError):
        installed = Path(str(distribution("pgmpy-requisite").locate_file(_HERE.name)))
        if not (installed / "__init__.py").samefile(_HERE / "__init__.py"):
            return installed
    return None


def has_same_code(installed: Path) -> bool:
    """Return whether that package is a copy of this one, so that its core fits."""
    names = [str(path.relative_to(_HERE)) for path in _HERE.rglob("*.py")]
    return filecmp.cmpfiles(_HERE, installed, names, shallow=False)[0] == names


def advice() -> str:
    """Return what to do. Without these flags pip would reuse the wheel that has no core."""
    if (hidden := hidden_package()) and not has_same_code(hidden):
        return (
            f"Python has imported the source in {_HERE}, which differs from what is installed. "
            "Start it in another folder, or run in the clone:\n    pip install --editable ."
        )
    compiler = _COMPILERS.get(sys.platform, "a C++17 compiler and Python's headers")
    source = _source()
    return (
        f"Install {compiler}, and then run{' in a clone' * (not source)}:\n"
        f"    pip install --force-reinstall --no-deps --no-cache-dir {source or '.'}"
    )


def _source() -> str | None:
    """Return the repository, folder or sdist that pip has recorded (PEP 610), as its argument."""
    with suppress(PackageNotFoundError, LookupError, TypeError, ValueError):
        origin = json.loads(distribution("pgmpy-requisite").read_text("direct_url.json") or "")
        source = origin["url"]
        if vcs := origin.get("vcs_info"):
            source = f"{vcs['vcs']}+{source}@{vcs['commit_id']}"
        if folder := origin.get("subdirectory"):
            source = f"{source}#subdirectory={folder}"
        elif source.startswith("file:"):
            source = url2pathname(urlsplit(source).path)
            if not Path(source).exists():
                return None
        if not source.endswith(".whl"):
            return f'{"--editable " * origin.get("dir_info", {}).get("editable", False)}"{source}"'
    return None
