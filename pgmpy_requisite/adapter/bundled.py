"""Where pgmpy keeps its example networks."""

import warnings
from importlib.util import find_spec
from pathlib import Path
from typing import Any


def bundled_example(name: str) -> Path | None:
    """Return the compressed BIF file of this name in pgmpy's wheel, if it is there."""
    spec = find_spec("pgmpy")
    if spec is None or spec.origin is None:
        return None
    path = Path(spec.origin).parent / "utils" / "example_models" / f"{name}.bif.gz"
    return path if path.is_file() else None


def example_from_pgmpy(name: str) -> Any:
    """Return an example from pgmpy's own loader, which raises ``ValueError`` for unknown names."""
    if "/" in name and find_spec("pgmpy.example_models"):
        from pgmpy.example_models import load_model

        return load_model(name)
    from pgmpy import utils

    if not hasattr(utils, "get_example_model"):  # announced for pgmpy 1.3
        from pgmpy.example_models import load_model

        return load_model(f"bnlearn/{name.replace('-', '_')}")
    with warnings.catch_warnings():
        # The loader that replaces it needs the network; this one reads pgmpy's own files.
        warnings.simplefilter("ignore", FutureWarning)
        return utils.get_example_model(name)
