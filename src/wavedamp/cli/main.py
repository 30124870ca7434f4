"""The entry point. Each command imports its libraries only when it runs."""

import argparse
import sys
from collections.abc import Sequence

from wavedamp.cli import init, norms, optimize, run
from wavedamp.version import __version__

_COMMANDS = {"init": init, "run": run, "norms": norms, "optimize": optimize}

# Exit statuses: argparse's for bad input, and the shell's for Ctrl-C.
_BAD_INPUT = 2
_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command that `argv` names, and return its exit status."""
    parser = argparse.ArgumentParser(
        prog="wavedamp",
        description="Find where on a vibrating string one damper should go, and how viscous.",
    )
    parser.add_argument("--version", action="version", version=f"wavedamp {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, title="commands")
    for name, module in _COMMANDS.items():
        module.add_arguments(
            commands.add_parser(
                name, help=module.SUMMARY, description=module.SUMMARY, allow_abbrev=False
            )
        )
    arguments, others = parser.parse_known_args(argv)
    if others and arguments.command != "run":
        commands.choices[arguments.command].error(f"unrecognized arguments: {' '.join(others)}")
    arguments.others = others
    try:
        return int(_COMMANDS[arguments.command].run(arguments))
    except (ValueError, OSError) as error:
        print(f"wavedamp: {error}", file=sys.stderr)
        return _BAD_INPUT if isinstance(error, ValueError) else 1
    except KeyboardInterrupt:
        return _INTERRUPTED
