"""The result, in a format."""
