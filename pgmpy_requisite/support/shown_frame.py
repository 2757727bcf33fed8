"""A DataFrame that shows itself. Importing this module imports pandas."""

import pandas as pd

from .display import Displayed


class ShownFrame(Displayed, pd.DataFrame):
    """An ordinary DataFrame that a notebook shows as a chart. Its parts are plain."""
