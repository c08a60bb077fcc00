"""The result against the file's own witnesses."""
