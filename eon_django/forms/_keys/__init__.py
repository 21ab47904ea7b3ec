"""Picking a row for a `PrimaryKey`: a select, or a search where there are many rows."""
