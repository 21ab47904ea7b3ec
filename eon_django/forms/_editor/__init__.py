"""The editor of a JSON document: its widget, and the reading of what its scripts send."""
