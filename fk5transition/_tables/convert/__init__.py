"""Chunks of rows through the route."""
