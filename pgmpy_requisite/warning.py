"""The package's warnings. Each points at the user's own line, however deep it arises."""

import os
import sys
import warnings
from types import FrameType

from .messages import Message

_PACKAGE = os.path.dirname(__file__) + os.sep
# Libraries that call this package on the user's behalf.
_LIBRARIES = {
    "contextlib",
    "dask",
    "functools",
    "importlib",
    "joblib",
    "pandas",
    "pgmpy",
    "sklearn",
}


class RequisiteWarning(Message, UserWarning):
    """The base of every warning of this package. The result is right, but it may surprise you.

    Attributes
    ----------
    cause, advice : str
        The two parts of the message: what has happened, and what you can do about it.

    Examples
    --------
    >>> import warnings
    >>> import pgmpy_requisite as rq
    >>> draft = rq.Draft(rq.example_model("asia"))
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", rq.RequisiteWarning)
    ...     draft.remove_node("xray")
    >>> caught[0].message.cause
    "This edit loses 2 rows of 'xray'."
    """


class InputWarning(RequisiteWarning):
    """Part of an argument or of the cases was ignored, or was read in a way that may surprise you.

    Examples
    --------
    >>> import warnings
    >>> import pgmpy_requisite as rq
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", rq.InputWarning)
    ...     sets = rq.requisite(rq.example_model("asia"), {"lung": "yes"})
    """


class EditWarning(RequisiteWarning):
    """An edit of a draft has dropped or replaced something that had been given.

    Examples
    --------
    >>> import warnings
    >>> import pgmpy_requisite as rq
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", rq.EditWarning)
    ...     rq.Draft(rq.example_model("asia")).remove_node("xray")
    """


class FileWarning(RequisiteWarning):
    """A model file or a workbook holds less than the model does, or the other way round.

    Examples
    --------
    >>> import warnings
    >>> import pgmpy_requisite as rq
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", rq.FileWarning)
    ...     import pathlib, tempfile
    ...     with tempfile.TemporaryDirectory() as folder:
    ...         rq.write_model(rq.Draft("Flu"), pathlib.Path(folder, "blank.bif"))
    """


class LearningWarning(RequisiteWarning):
    """Learning has left out cases or tables, or has named the states of a hidden node freely.

    Examples
    --------
    >>> import warnings
    >>> import pgmpy_requisite as rq
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", rq.LearningWarning)
    ...     import pandas as pd
    ...     result = rq.Draft("Flu").learn(pd.DataFrame({"Flu": ["no", "?!"]}), errors="skip")
    """


class SpeedWarning(RequisiteWarning):
    """The results are the same, but they come more slowly than they could.

    Examples
    --------
    >>> import warnings
    >>> import pgmpy_requisite as rq
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", rq.SpeedWarning)
    ...     backend = rq.backend()
    """


def warn(warning: RequisiteWarning) -> None:
    """Give a warning, at the nearest line that is in neither this package nor a library of its."""
    frame: FrameType = sys._getframe()
    level = 1
    while frame.f_back and _is_inside(frame):
        # `warnings` does not count the frames of the import system.
        level += "importlib._bootstrap" not in frame.f_code.co_filename
        frame = frame.f_back
    warnings.warn(warning, stacklevel=level)


def _is_inside(frame: FrameType) -> bool:
    library = str(frame.f_globals.get("__name__")).partition(".")[0]
    return frame.f_code.co_filename.startswith(_PACKAGE) or library in _LIBRARIES
