"""The command ``fk5transition``.

In come the words of the command line. Out go text, files and an exit status. Each subcommand has a
module of its name, with ``add_parser`` and ``run``. Read `star` first, for it is the shortest path
from flags to a result. `words` and `catalogue` hold the flags that several subcommands share.
"""

import errno
import io
import os
import re
import signal
import sys
import tempfile
import warnings
from collections.abc import Sequence

from .._startup import resume_collecting_garbage
from .._tables.read.errors import CatalogError
from .._version import __version__
from .._warnings import GuessWarning, collected_warnings, printable, warnings_as_errors
from . import check, compare, convert, image, star
from .arguments import Parser

_INTERRUPTED, _PIPE_CLOSED = 130, 141  # what a shell reports for these signals


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    if words[:1] in (["star"], ["compare"]):
        # With a true minus sign, argparse takes no negative number for a flag.
        words = [re.sub(r"^-(?=[\d.])", "\N{MINUS SIGN}", word) for word in words]
    try:
        with collected_warnings() as collected:
            if argv is None:
                _set_up_process(collected)
            arguments = build_parser().parse_args(words)
            with warnings_as_errors(arguments.strict, getattr(arguments, "guess", True)):
                arguments.run(arguments)
        sys.stdout.flush()
        collected.sort(key=lambda warning: not isinstance(warning, GuessWarning))
        for line in dict.fromkeys(map(_warning_line, collected)):
            print(line, file=sys.stderr)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _PIPE_CLOSED
    except KeyboardInterrupt:
        return _fail("Interrupted.", _INTERRUPTED)
    except OSError as error:
        return _fail(_failure_of_a_file(error))
    except MemoryError:
        return _fail("Out of memory. Save the table as CSV, FITS or Parquet, which are streamed.")
    except CatalogError as error:
        return _fail(error.args[0], lines=error.lines)
    except (ValueError, ImportError) as error:
        return _fail(str(error))
    return 0


def build_parser() -> Parser:
    """Return the parser of the command and its subcommands."""
    parser = Parser(
        prog="fk5transition",
        description="Convert star positions and proper motions between the FK4 (B1950) and the\n"
        "FK5 (J2000), by the 1984 route of Aoki, Smith and Yallop.\n"
        "For the flags of one command, run: fk5transition COMMAND --help",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (star, convert, check, image, compare):
        own = module.add_parser(commands).add_argument_group("warnings")
        own.add_argument(
            "--strict",
            action="store_true",
            help="stop with an error at any warning, except a warning about a guess",
        )
        if module in (convert, check, image):
            own.add_argument(
                "--no-guess",
                dest="guess",
                action="store_false",
                help="stop with an error if the equinox or the position would have to be guessed",
            )
    return parser


def _set_up_process(collected: list[Warning]) -> None:
    """Prepare the process to print any text, and to tidy up when a signal ends the run."""
    resume_collecting_garbage()

    def collect(message: Warning | str, *_: object, **__: object) -> None:
        collected.append(Warning(message))

    warnings.showwarning = collect  # so the warnings of other libraries are printed like ours
    # Windows writes a redirected output in an encoding that lacks signs such as ″.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) is not signal.SIG_IGN:  # as under nohup
            signal.signal(number, signal.default_int_handler)


def _warning_line(warning: Warning) -> str:
    title = "Warning (guess):" if isinstance(warning, GuessWarning) else "Warning:"
    return printable(" ".join([title, *str(warning).split()]))


def _failure_of_a_file(error: OSError) -> str:
    """Return what the system says. It does not say which disk is full, so both are named."""
    message = f"{error.filename}: {error.strerror}." if error.filename else f"{error}."
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        message += (
            " Both the output and the temporary files need room. The temporary files are in "
            f"{tempfile.gettempdir()}; set TMPDIR to use another folder."
        )
    return message


def _fail(message: str, status: int = 1, lines: Sequence[str] = ()) -> int:
    """Print an error in one line, and then any more lines as they are."""
    first = " ".join(["fk5transition: error:", *message.split()])
    print(*map(printable, [first, *lines]), sep="\n", file=sys.stderr)
    return status
