"""DataFrames among our results. Importing this module imports pandas."""

from typing import Any

import pandas as pd

from .display import Displayed


class ShownFrame(Displayed, pd.DataFrame):
    """An ordinary DataFrame that a notebook shows as a chart. Its parts are plain."""


class AttachedFrame(pd.DataFrame):
    """An ordinary DataFrame that can be among another's ``attrs``, which ``concat`` compares."""

    def __eq__(self, other: Any) -> Any:
        return self.equals(other) if isinstance(other, AttachedFrame) else super().__eq__(other)

    def __deepcopy__(self, memo: Any = None) -> "AttachedFrame":
        return AttachedFrame(self.copy())
