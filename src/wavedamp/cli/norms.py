"""`wavedamp norms`."""

import argparse

from wavedamp.cli.problem import (
    add_problem_arguments,
    print_blocks,
    read_damper,
    read_problem,
    value,
)

SUMMARY = "print the H2 and H-infinity norms for some dampers"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Example: wavedamp norms --forcing boundary -p 2.5 5 -g 0 2 inf"
    parser.add_argument("-p", "--p", nargs="+", required=True, help="one or more positions")
    parser.add_argument("-g", "--g", nargs="+", required=True, help="one or more viscosities")
    add_problem_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    from wavedamp.engine.dataset import norms
    from wavedamp.figures.notation import Notation, digits, labelled
    from wavedamp.report.blocks import Table, Text
    from wavedamp.store.storage import to_json

    model, forcing, output = read_problem(arguments)
    p, g, rtol = (value(arguments, name) for name in ("p", "g", "rtol"))
    found = norms(
        model, forcing, p, g, output=output, damper=read_damper(arguments, model), rtol=rtol
    )
    names = [str(name) for name in found.data_vars]
    points = [
        {"p": found.p.values[i], "g": found.g.values[j]}
        | {name: found[name].values[i, j] for name in names}
        for i in range(found.p.size)
        for j in range(found.g.size)
    ]
    if arguments.json:
        units = {name: found[name].attrs["units"] for name in ("p", "g", *names)}
        print(to_json({**found.attrs, "units": units, "points": points}))
        return 0

    notation = Notation.of_problem(model, forcing, output)
    # Each column's heading, the kind of its unit, and its digits.
    columns = {
        "p": ("p", "p", 10),
        "g": ("g", "g", 10),
        "h2": ("H2", "h2", 10),
        "h2_error": ("H2 error", "", 1),
        "hinf": ("H∞", "hinf", 10),
        "hinf_error": ("H∞ error", "", 1),
        "peak_frequency": ("peak frequency", "frequency", 6),
    } | ({"peak_frequency_hz": ("[Hz]", "", 6)} if notation.physical else {})
    header = [labelled(title, notation.units.get(kind, "")) for title, kind, _ in columns.values()]
    rows = [
        [
            digits(point[name] / (notation.g_scale if name == "g" else 1), shown)
            for name, (_, _, shown) in columns.items()
        ]
        for point in points
    ]
    print_blocks([Table("", header, rows), *(Text(note) for note in [found.note] if note)])
    return 0
