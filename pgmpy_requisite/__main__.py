"""The command ``pgmpy-requisite``, or ``python -m pgmpy_requisite``."""

import sys
import warnings
from importlib import import_module


def main() -> None:
    """Choose the back end, with any complaint in the command's own style, and run the command."""
    with warnings.catch_warnings(record=True) as complaints:
        try:
            import_module("pgmpy_requisite.core")
        except ImportError as error:
            print(f"Error: {error}", file=sys.stderr)
            sys.exit(2)
    for complaint in complaints:
        print(f"Warning: {complaint.message}", file=sys.stderr)
    from .cli import run

    run()


if __name__ == "__main__":
    main()
