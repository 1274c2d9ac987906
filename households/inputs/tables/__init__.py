"""The one reader for tables: CSV or xlsx, zipped or not, however it was saved."""

from households.inputs.tables.table import Table, list_some, parse_table, read_sheets, read_table

__all__ = ["Table", "list_some", "parse_table", "read_sheets", "read_table"]
