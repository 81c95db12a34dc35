"""Choose a subcommand, and turn its failures into a short message and an exit code."""

import argparse
import io
import sys
from collections.abc import Sequence
from importlib.metadata import version
from types import ModuleType

from auctionbook._errors import ConvergenceError, DataError
from auctionbook.cli import chapters
from auctionbook.cli.report import command as report
from auctionbook.cli.teaching import commands as teaching
from auctionbook.cli.text import printable

# Each has register(subparsers), which adds parsers whose `run` default takes the arguments.
_COMMANDS: tuple[ModuleType, ...] = (report, chapters, teaching)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit code."""
    # A redirected stream may lack a name's letters, as cp1252 does on Windows.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    parser = argparse.ArgumentParser(
        prog="auctionbook", description="Learn what bidders value from what they bid."
    )
    parser.add_argument("--version", action="version", version=version("auctionbook"))
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in _COMMANDS:
        command.register(subparsers)
    arguments = parser.parse_args(argv)
    try:
        arguments.run(arguments)
    except BrokenPipeError:  # whoever was reading the output has seen enough
        return 141
    except (DataError, ConvergenceError, OSError) as error:
        print(printable(f"auctionbook: {error}"), file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("auctionbook: interrupted.", file=sys.stderr)
        return 130
    return 0
