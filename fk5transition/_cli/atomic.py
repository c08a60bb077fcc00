"""Output that appears whole or not at all."""

import gzip
import os
import secrets
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

PLOT_FORMATS = ("png", "pdf", "svg", "jpg", "eps")


def check_free(name: str, overwrite: bool) -> None:
    """Refuse an output that cannot be written, before the work is done."""
    path = Path(name)
    if path.exists() and not path.is_file():
        raise ValueError(f"{name} is not a plain file. Give the name of one.")
    if os.path.lexists(path) and not overwrite:
        raise ValueError(f"{name} exists. Give --overwrite to replace it.")
    if not path.parent.is_dir():
        raise ValueError(f"The folder {path.parent} does not exist. Make it first.")


@contextmanager
def whole_file(name: str, overwrite: bool) -> Iterator[IO[bytes]]:
    """Write beside a file, and put the result in its place once it is on the disk."""
    check_free(name, overwrite)
    path = Path(name).resolve()
    partial = path.with_name(f".{secrets.token_hex(8)}.partial")
    try:
        with open(partial, "xb") as file:
            if name.lower().endswith(".gz"):
                packed: Any = gzip.GzipFile("", "wb", 6, file)
                with packed:
                    yield packed
            else:
                yield file
            file.flush()
            os.fsync(file.fileno())
        if overwrite and path.exists():
            shutil.copymode(path, partial)
        _put_in_place(partial, path, overwrite)
    except OSError as error:
        reason = f"{error.strerror or error}; nothing was written"
        raise OSError(error.errno, reason, name) from None
    finally:
        partial.unlink(missing_ok=True)


@contextmanager
def whole_standard_output() -> Iterator[IO[bytes]]:
    """Hold the output on disk until it is complete, so that an error prints no rows."""
    with tempfile.TemporaryFile() as file:
        yield file
        file.seek(0)
        sys.stdout.flush()
        try:
            shutil.copyfileobj(file, sys.stdout.buffer)
            sys.stdout.buffer.flush()
        except OSError as error:
            error.filename = "standard output"
            raise


def plot_saver(name: str, overwrite: bool) -> Callable[[Any], None]:
    """Check the name of a plot's file, and return a function that saves a figure under it."""
    kind = Path(name).suffix[1:].lower()
    if kind not in PLOT_FORMATS:
        raise ValueError(
            f"The name {name} does not say which format the plot should have. "
            f"End it in one of .{', .'.join(PLOT_FORMATS)}."
        )
    check_free(name, overwrite)

    def save(figure: Any) -> None:
        with whole_file(name, overwrite) as file:
            figure.savefig(file, format=kind, dpi=150)

    return save


def _put_in_place(partial: Path, path: Path, overwrite: bool) -> None:
    if not overwrite:
        try:
            os.link(partial, path)  # fails if the name was taken in the meantime
        except OSError:  # or if the file system has no links
            check_free(str(path), overwrite)
        else:
            return
    os.replace(partial, path)
