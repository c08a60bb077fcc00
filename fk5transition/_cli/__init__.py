"""The command ``fk5transition``: arguments in, text out."""

import gc
import os
import re
import signal
import sys
from collections.abc import Sequence

from .._version import __version__
from . import compare, convert, star
from .arguments import Parser

_INTERRUPTED, _PIPE_CLOSED = 130, 141  # what a shell reports for these signals


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    if words[:1] in (["star"], ["compare"]):
        # With a true minus sign, argparse takes no negative number for a flag.
        words = [re.sub(r"^-(?=[\d.])", "\N{MINUS SIGN}", word) for word in words]
    if argv is None:
        _set_up_process()
    try:
        arguments = build_parser().parse_args(words)
        arguments.run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except KeyboardInterrupt:
        return _fail("Interrupted.", _INTERRUPTED)
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}." if error.filename else str(error))
    except MemoryError:
        return _fail("Out of memory. CSV or TSV to CSV or TSV needs the least.")
    except (ValueError, ImportError) as error:
        return _fail(str(error))
    return 0


def build_parser() -> Parser:
    """Return the parser of the command and its subcommands."""
    parser = Parser(
        prog="fk5transition",
        description="Convert star positions and motions between FK4 (B1950) and FK5 (J2000)\n"
        "by the 1984 route of Aoki, Smith and Yallop.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (star, convert, compare):
        module.add_parser(commands)
    return parser


def _set_up_process() -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that it tidies up
    # Each row read is a list, and at the usual threshold much of the time goes on
    # searching them for cycles.
    gc.set_threshold(100_000)


def _fail(message: str, status: int = 1) -> int:
    print("fk5transition: error:", " ".join(message.split()), file=sys.stderr)
    return status
