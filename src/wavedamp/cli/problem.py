"""The options that describe a string and its forcing, and how answers are printed."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from wavedamp.models.signals import Forcing, Output
    from wavedamp.models.structure import Structure
    from wavedamp.report.blocks import Block

_PAPER = {"length": 10, "damping": 0.08, "stiffness": 1}
_CABLE = ("tension", "mass_per_length", "damping_ratio")


def add_problem_arguments(parser: argparse.ArgumentParser) -> None:
    string = parser.add_argument_group("a string, by default the paper's")
    for name, symbol in zip(_PAPER, "LDK", strict=True):
        string.add_argument(f"--{name}", metavar=symbol, help=f"default {_PAPER[name]}")
    cable = parser.add_argument_group("or a cable, with --length; plain numbers are SI")
    cable.add_argument("--tension", metavar="T", help='such as "7115 kN"')
    cable.add_argument("--mass-per-length", metavar="M", help='such as "85 kg/m"')
    cable.add_argument("--damping-ratio", metavar="Z", help="of the first mode, such as 0.1%%")
    parser.add_argument("--intervals", metavar="N", help="use the chain with N intervals")
    parser.add_argument(
        "--forcing",
        default="uniform",
        help='uniform (the default), boundary, or such as "{point: 3}"',
    )
    parser.add_argument("--output", help='such as "{point: 7}"; by default the mean displacement')
    parser.add_argument("--rtol", help="the relative tolerance of the norms")
    parser.add_argument("--json", action="store_true", help="print JSON in place of a table")


def value(arguments: argparse.Namespace, name: str) -> Any:
    """An option's value, read as it would be in a config; None if it is not given."""
    from wavedamp.config.reading import read_text, typed

    given = getattr(arguments, name)
    if name in ("forcing", "output") and given is not None:
        try:
            given = read_text(given)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
    return typed(given, name)


def read_problem(arguments: argparse.Namespace) -> tuple[Structure, Forcing, Output]:
    from wavedamp.models.cable import Cable
    from wavedamp.models.signals import parse_forcing, parse_output
    from wavedamp.models.string import String

    given = {name: v for name in (*_PAPER, *_CABLE) if (v := getattr(arguments, name)) is not None}
    if given.keys() & set(_CABLE):
        if given.keys() != {"length", *_CABLE}:
            raise ValueError(
                "a cable needs --length, --tension, --mass-per-length and --damping-ratio, and "
                "takes neither --damping nor --stiffness"
            )
        string: String = Cable(**given)
    else:
        string = String(**_PAPER | {name: value(arguments, name) for name in given})
    intervals = value(arguments, "intervals")
    model = string if intervals is None else string.discretize(intervals)
    forcing, output = value(arguments, "forcing"), value(arguments, "output")
    return model, parse_forcing(forcing, model), parse_output(output, model)


def print_blocks(blocks: Sequence[Block]) -> None:
    from textwrap import fill

    from tabulate import tabulate

    from wavedamp.report.blocks import Table, Text

    parts = []
    for block in blocks:
        if isinstance(block, Text):
            parts.append(fill(block.text, 100))
        elif isinstance(block, Table):
            table = tabulate(block.rows, block.header, disable_numparse=True)
            parts.append(f"{block.caption}\n{table}".lstrip("\n"))
    print("\n\n".join(parts))
