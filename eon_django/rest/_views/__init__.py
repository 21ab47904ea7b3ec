"""What a view uses: decorators, parsers and JSON Patch."""
