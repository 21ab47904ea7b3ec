"""PATCH with an RFC 6902 JSON Patch."""
