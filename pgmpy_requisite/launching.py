"""Running a script as Python would, with pgmpy accelerated from when the script imports it.

Nothing heavy is imported before the script starts, so that what it sets first, such as variables of
the environment and logging, takes effect as it does without us.
"""

import atexit
import builtins
import gc
import os
import runpy
import sys
import zipfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, SourceFileLoader
from types import ModuleType
from typing import Any

INTERRUPTED = 130  # what a shell reports after Ctrl-C


class _Loader(Loader):
    """Stands for a module's loader until the module runs, and has `load` run it."""

    def __init__(self, loader: Any, load: Callable[[Any, ModuleType], None]) -> None:
        self._loader, self._load = loader, load

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def create_module(self, spec: ModuleSpec) -> Any:
        return self._loader.create_module(spec)

    def exec_module(self, module: Any) -> None:
        module.__spec__.loader = module.__loader__ = self._loader
        self._load(self._loader, module)


class _OnImport:
    """A finder that accelerates pgmpy once it is there, and no module of ours is half imported."""

    def __init__(self) -> None:
        self.calls: Any = None
        self._depth = 0

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name != "pgmpy" and not name.startswith(f"{__package__}."):
            return None
        others = (it for it in sys.meta_path if it is not self and hasattr(it, "find_spec"))
        spec: ModuleSpec | None = next(
            filter(None, (it.find_spec(name, path, target) for it in others)), None
        )
        if spec is not None and spec.loader is not None:
            spec.loader = _Loader(spec.loader, self._load)
        return spec

    def _load(self, loader: Any, module: ModuleType) -> None:
        self._depth += 1
        try:
            loader.exec_module(module)
        finally:
            self._depth -= 1
        self.start_if_due()

    def start_if_due(self) -> None:
        if self._depth or "pgmpy" not in sys.modules or self not in sys.meta_path:
            return
        sys.meta_path.remove(self)
        was_collecting = gc.isenabled()
        gc.disable()  # importing pgmpy makes many objects that last
        try:
            from .acceleration import accelerate

            # To the end of the process, for the threads that outlive the script.
            self.calls = accelerate()
        finally:
            if was_collecting:
                gc.enable()

    def report(self) -> None:
        """Print the calls on standard error."""
        frame = self.calls and self.calls.to_frame()
        lines = ["The script made no call that is accelerated."]
        if frame is not None and len(frame):
            width = frame.method.str.len().max()
            lines = [
                f"{method:{width}}  {accelerated:>11}  {passed_on:>9}  {reason}".rstrip()
                for method, accelerated, passed_on, reason in [frame.columns, *frame.to_numpy()]
            ]
        with suppress(OSError, ValueError):  # the script may have closed its output
            sys.stdout.flush()
        print(*lines, sep="\n", file=sys.__stderr__)


def _run_as_main(script: str) -> None:
    """Unlike runpy, leave the module in place for the threads and handlers that outlive it."""
    path, module = os.path.abspath(script), ModuleType("__main__")
    loader = SourceFileLoader("__main__", path)
    vars(module).update(__file__=path, __cached__=None, __loader__=loader, __builtins__=builtins)
    sys.modules["__main__"] = module
    exec(compile(loader.get_data(path), path, "exec", dont_inherit=True), vars(module))


def launch(script: str, arguments: Sequence[str], report: bool) -> None:
    """Run a script in this process. An error ends it with the script's own traceback."""
    sys.meta_path.insert(0, finder := _OnImport())
    finder.start_if_due()
    if report:
        atexit.register(finder.report)
    sys.argv = [script, *arguments]
    has_own_folder = not (sys.flags.isolated or getattr(sys.flags, "safe_path", False))
    sys.path[:has_own_folder] = [os.path.dirname(os.path.realpath(script))]
    try:
        if script.endswith(".pyc") or (os.path.isfile(script) and zipfile.is_zipfile(script)):
            runpy.run_path(script, run_name="__main__")
        else:
            _run_as_main(script)
    except (Exception, KeyboardInterrupt) as error:
        frames = error.__traceback__
        while frames and frames.tb_frame.f_globals is globals():
            frames = frames.tb_next
        sys.excepthook(type(error), error.with_traceback(frames), frames)
        status = INTERRUPTED if isinstance(error, KeyboardInterrupt) else 1
    else:
        return
    sys.exit(status)
