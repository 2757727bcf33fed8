"""The DataFrame that `sensitivity` returns. Importing this module imports pandas."""

import pandas as pd

from ..support.display import Displayed


class SensitivityFrame(Displayed, pd.DataFrame):
    """An ordinary DataFrame that a notebook shows with a tornado chart. Its parts are plain."""
