"""Which figures a study has. The Snakefile imports this, so it imports nothing heavy."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from wavedamp.study.study import Study

# The response curves, which are also written as text tables.
TABLES = ("h-g", "h-p")
ALWAYS = (*TABLES, "h2", "hinf", "optimum")
COMPARISONS = ("h2-comp", "hinf-comp")
MODAL = ("damping", "locus")
NAMES = (*ALWAYS, *COMPARISONS, "convergence", *MODAL, "motion")


def figure_names(study: Study) -> list[str]:
    """The `<name>` of each `<study>-<name>.png` and `.pdf` that `draw_study` writes."""
    names = list(ALWAYS)
    if study.chain is not None:
        names += COMPARISONS
    if study.convergence:
        names.append("convergence")
    if study.modes:
        names += MODAL
    if study.motion is not None:
        names.append("motion")
    return names
