"""Readers and writers of files. The content, not the name, tells an input's format."""
