"""A pytest plugin that puts the core built with sanitizers in place of the installed one."""

import os
import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

NAME = "pgmpy_requisite.core._native"

(path,) = Path(os.environ["SANITIZED_CORE"]).glob("_native*.so")
spec = spec_from_file_location(NAME, path)
sys.modules[NAME] = module_from_spec(spec)
spec.loader.exec_module(sys.modules[NAME])


def pytest_sessionstart():
    from pgmpy_requisite.core import native

    assert Path(native.__file__).samefile(path)
