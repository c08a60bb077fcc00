"""Checks of input and options, and the functions on arrays."""
