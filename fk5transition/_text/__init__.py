"""Angles, numbers, dates and units as people write them, for files and the command."""
