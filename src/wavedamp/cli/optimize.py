"""`wavedamp optimize`."""

import argparse

from wavedamp.cli.problem import (
    add_problem_arguments,
    print_blocks,
    read_problem,
    value,
)
from wavedamp.criteria import CRITERIA, NORMS, criteria_for

SUMMARY = "find the best position and viscosity"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Example: wavedamp optimize --forcing uniform -p 0 5 -g 0.1 1000"
    parser.add_argument("-p", "--p", nargs="+", help="MIN MAX, or one position; by default any")
    parser.add_argument("-g", "--g", nargs="+", help="MIN MAX, or one viscosity; by default any")
    parser.add_argument(
        "--criterion",
        "--norm",
        type=str.lower,
        choices=list(CRITERIA),
        help="by default both norms, and damping too if --modes is given",
    )
    parser.add_argument("--modes", metavar="N", help="how many modes the criterion damping covers")
    add_problem_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    from wavedamp.figures.notation import Notation
    from wavedamp.models.labels import provenance
    from wavedamp.optimisation.optimum import optima, optimize
    from wavedamp.report import optimum
    from wavedamp.store.storage import to_json

    model, forcing, output = read_problem(arguments)
    p, g, rtol, modes = (value(arguments, name) for name in ("p", "g", "rtol", "modes"))
    options = {"output": output, "modes": modes, "rtol": rtol}
    if name := arguments.criterion:
        found = {name: optimize(model, forcing, name, p, g, **options)}
    else:
        criteria = sorted(criteria_for(modes), key=NORMS.__contains__)
        found = optima(model, forcing, criteria, p, g, **options)
    answers = {criterion: best.to_dict() for criterion, best in found.items()}
    notation = Notation.of_problem(model, forcing, output)
    if arguments.json:
        print(to_json({**answers, "problem": provenance(model, forcing, output)}))
        return 0
    blocks = [
        block
        for answer in answers.values()
        for block in optimum.paragraphs(answer, notation) + optimum.tables(answer, notation)
    ]
    print_blocks(blocks)
    return 0
