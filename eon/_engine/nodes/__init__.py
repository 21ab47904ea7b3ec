"""One class of node for each kind of type."""
