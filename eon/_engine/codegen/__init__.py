"""Writing the functions that check a record or a list."""
