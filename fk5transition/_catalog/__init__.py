"""Whole catalogues: read a file or a Table, find its columns, convert them, write."""
