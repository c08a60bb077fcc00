"""Catalogues: a folder for each stage that a row passes through."""
