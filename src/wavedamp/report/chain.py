"""The report's part on the chain: where it misleads, and how it converges."""

from collections.abc import Mapping
from typing import Any

from wavedamp.engine.limits import NORMS
from wavedamp.figures.notation import CRITERIA, MISSING, Notation, digits
from wavedamp.report.blocks import Block, Picture, Table, Text
from wavedamp.report.optimum import damper


def artefacts(answers: Mapping[str, Any], notation: Notation) -> list[Block]:
    """A warning for each optimum of the chain that the string does not bear out."""
    return [
        Text(
            f"The chain's optimum by {CRITERIA[norm]} is an artefact. At "
            f"{damper(best, notation)} it promises {notation.norm(norm, best['value'], 3)}, where "
            f"the string gives {notation.norm(norm, best['string_value'], 3)}. The chain has no "
            "frequencies above 2c/h, so it misses what the string does beyond them.",
            warning=True,
        )
        for norm, best in answers.get("discrete", {}).items()
        if best["artefact"]
    ]


def convergence(found: Mapping[str, Any], notation: Notation) -> list[Block]:
    blocks: list[Block] = [
        Picture("convergence", "How the chain approaches the string as its intervals multiply.")
    ]
    for norm in NORMS:
        name, rows = CRITERIA[norm], []
        for chain in found["chains"]:
            at, best = chain[norm], chain[norm]["optimum"]
            rows.append(
                [
                    str(chain["intervals"]),
                    notation.norm(norm, at["value"]),
                    MISSING if at["error"] is None else f"{at['error']:.1e}",
                    MISSING if at["order"] is None else f"{at['order']:.2f}",
                    notation.p(best["p"]),
                    notation.g(best["g"], 4),
                    notation.norm(norm, best["value"], 5),
                    notation.norm(norm, best["string_value"], 5) + " (artefact)" * best["artefact"],
                ]
            )
        caption = (
            f"The chain's {name} at {damper(found, notation)}, where the string has "
            f"{digits(found['string'][norm], 7)}; and the chain's own optimum"
        )
        header = [
            "n",
            name,
            "difference",
            "order",
            "best p",
            "best g",
            f"least {name}",
            "string there",
        ]
        blocks.append(Table(caption, header, rows))
    return blocks
