"""Where pgmpy keeps its example networks."""

import warnings
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..errors import RequisiteError


def bundled_example(name: str) -> Path | None:
    """Return the compressed BIF file of this name in pgmpy's wheel, if it is there."""
    spec = find_spec("pgmpy")
    if spec is None or spec.origin is None:
        return None
    path = Path(spec.origin).parent / "utils" / "example_models" / f"{name}.bif.gz"
    return path if path.is_file() else None


def example_from_pgmpy(name: str) -> Any:
    """Return an example from pgmpy's own loaders, or None if they know no such name."""
    from pgmpy import utils

    has_hub = find_spec("pgmpy.example_models") is not None
    if hasattr(utils, "get_example_model") and not (has_hub and "/" in name):
        with warnings.catch_warnings(), suppress(FileNotFoundError):
            # The loader that replaces it needs the network; this one reads pgmpy's own files.
            warnings.simplefilter("ignore", FutureWarning)
            try:
                return utils.get_example_model(name)
            except ValueError:
                return None
    if not has_hub:
        raise RequisiteError(
            f"The installed pgmpy lacks the file of {name!r}.", advice="Install it again."
        )
    return _downloaded(name)


def _downloaded(name: str) -> Any:
    from pgmpy.example_models import list_models, load_model

    known, plain = list_models(), name.lower().replace("-", "_")
    names = (name, f"bnlearn/{plain}", f"dagitty/{plain}")
    found = next((each for each in names if each in known), None)
    try:
        return found and load_model(found)
    except Exception as error:  # each version of the hub's client has errors of its own
        raise RequisiteError(
            f"pgmpy has to download the example {name!r} from Hugging Face, and could not "
            f"({type(error).__name__}).",
            advice="Try again when you are online; it keeps what it has downloaded.",
        ) from error
