"""The workbook in which experts fill in the needed tables."""

from .book import NeededTables, blank_book
from .book_file import write_workbook
from .filled_book import model_in_workbook, read_workbook

__all__ = ["NeededTables", "blank_book", "model_in_workbook", "read_workbook", "write_workbook"]
