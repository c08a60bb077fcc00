"""A format, into described columns and chunks of rows."""
