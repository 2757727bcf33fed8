"""The command ``pgmpy-requisite``, or ``python -m pgmpy_requisite``."""

import os
import sys
import warnings
from importlib import import_module


def _is_script(argument: str) -> bool:
    return (
        not argument.startswith("-") and os.path.isfile(argument) and os.access(argument, os.R_OK)
    )


def main() -> None:
    """Choose the back end, with any complaint in the command's own style, and run the command."""
    arguments = sys.argv[1:]
    start = 1 + (arguments[1:2] == ["--report"])
    # A script must start before NumPy does. Any other form of the command is for click to read.
    if arguments[:1] == ["run"] and _is_script(script := "".join(arguments[start : start + 1])):
        from .launching import launch

        launch(script, arguments[start + 1 :], report=start == 2)
        return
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
