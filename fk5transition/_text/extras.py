"""What to say where an optional library is not installed."""


def missing_extra(need: str, extra: str) -> ImportError:
    """Return the error. ``need`` is as in "Parquet needs PyArrow"."""
    return ImportError(
        f"{need}, which is in the extra '{extra}' (fk5transition[{extra}]). "
        f"In a clone, run: pip install '.[{extra}]'"
    )
