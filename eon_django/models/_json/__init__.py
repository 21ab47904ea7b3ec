"""The typed JSON column, and queries by its keys."""
