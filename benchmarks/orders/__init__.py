"""One order, with the same rules, as each library would have it written."""
