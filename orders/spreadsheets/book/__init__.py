"""What holds for an order book alone, in the order in which a reading needs it."""

from orders.spreadsheets.book.columns import judge_columns
from orders.spreadsheets.book.steps import complete_rows, prepare_cells, settle_entries
from orders.spreadsheets.book.table import Table

__all__ = ["Table", "complete_rows", "judge_columns", "prepare_cells", "settle_entries"]
