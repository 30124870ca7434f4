"""`wavedamp optimize`."""

import argparse
from typing import Any

from wavedamp.cli.problem import (
    add_problem_arguments,
    plain_warnings,
    print_blocks,
    read_problem,
    value,
)

SUMMARY = "find the best position and viscosity"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Example: wavedamp optimize --forcing uniform -p 0 5 -g 0.1 1000"
    parser.add_argument("-p", "--p", nargs="+", help="MIN MAX, or one position; by default any")
    parser.add_argument("-g", "--g", nargs="+", help="MIN MAX, or one viscosity; by default any")
    parser.add_argument(
        "--criterion",
        "--norm",
        type=str.lower,
        choices=["h2", "hinf", "damping"],
        help="by default both norms, and damping too if --modes is given",
    )
    parser.add_argument("--modes", metavar="N", help="how many modes the criterion damping covers")
    add_problem_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    from wavedamp.engine.limits import NORMS
    from wavedamp.figures.notation import Notation
    from wavedamp.models.labels import provenance
    from wavedamp.optimisation.optimum import optimize
    from wavedamp.report import optimum
    from wavedamp.study.storage import to_json

    model, forcing, output = read_problem(arguments)
    p, g, rtol, modes = (value(arguments, name) for name in ("p", "g", "rtol", "modes"))
    criteria = (
        [arguments.criterion]
        if arguments.criterion
        else [*["damping"] * (modes is not None), *NORMS]
    )
    answers: dict[str, Any] = {}
    with plain_warnings():
        for criterion in criteria:
            count = modes if criterion == "damping" or arguments.criterion else None
            best = optimize(model, forcing, criterion, p, g, output=output, modes=count, rtol=rtol)
            answers[criterion] = best.to_dict()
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
