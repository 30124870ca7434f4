"""One study's part of the report, from its stored results."""

from collections.abc import Mapping

import xarray as xr
import yaml

from wavedamp.engine.limits import NORMS
from wavedamp.figures.notation import CRITERIA, Notation
from wavedamp.report import chain, design, optimum
from wavedamp.report.blocks import Block, Listing, Picture, Section, Table, Text
from wavedamp.report.claims import claims
from wavedamp.study import paper
from wavedamp.study.layout import Files
from wavedamp.study.storage import read_attributes, read_dataset, read_json
from wavedamp.study.study import Study

# A config that lists thousands of positions is cut here; the results hold all of them.
_LONGEST_LISTING = 4000


def sections(study: Study, files: Files, sweeps: Mapping[str, xr.Dataset]) -> list[Section]:
    """The answer first, under no heading of its own, and then what supports it."""
    notation, answers = Notation.of(study), read_json(files.optimum)
    modal = read_json(files.design) if study.modes else None
    criteria = sorted(
        study.criteria, key=lambda name: (answers[name]["p"] is None, name != "damping")
    )
    lead = [block for name in criteria for block in optimum.paragraphs(answers[name], notation)]
    if modal and modal["requirement"]:
        lead.insert(1, design.requirement(modal["requirement"], modal["modes"], notation))
    lead += chain.artefacts(answers, notation) + _shortfalls(sweeps)
    lead += [Text(note) for note in study.notes]
    marked = Picture(
        "optimum", "The optima, the best g at each p, and any region where H∞ is at its floor."
    )
    tables = [table for name in criteria for table in optimum.tables(answers[name], notation)]
    found = [
        Section("", [*dict.fromkeys(lead), marked, *tables]),
        Section("Norms and responses", _maps()),
    ]
    if modal:
        found.append(Section("Modal damping", design.blocks(modal, notation)))
    if study.motion is not None:
        found.append(Section("Motion in time", [_motion(study, files, notation)]))
    discrete = [] if study.chain is None else _comparisons(study.chain.intervals)
    if study.convergence:
        discrete += chain.convergence(read_json(files.convergence), notation)
    if discrete:
        found.append(Section("Continuous against discrete", discrete))
    if name := paper.name_in_paper(study):
        table = claims(name, answers, read_dataset(files.best_viscosity), sweeps)
        found.append(Section("Against the paper", [table]))
    return [*found, Section("Accuracy and provenance", [_errors(sweeps), _listing(study)])]


def _maps() -> list[Block]:
    return [
        *(
            Picture(norm, f"The {CRITERIA[norm]} norm over position and viscosity.")
            for norm in NORMS
        ),
        Picture("h-g", "The frequency response for one viscosity at several positions."),
        Picture("h-p", "The frequency response at one position for several viscosities."),
    ]


def _comparisons(intervals: int) -> list[Block]:
    return [
        Picture(
            f"{norm}-comp",
            f"{CRITERIA[norm]} of the string, and of the chain of {intervals} intervals.",
        )
        for norm in NORMS
    ]


def _motion(study: Study, files: Files, notation: Notation) -> Picture:
    stored = read_attributes(files.motion)
    driven = "first input" if study.forcing.several else "input"
    return Picture(
        "motion",
        f"The motion under a unit {stored['signal']} of the {driven}, without a damper and "
        f"with the one at {optimum.damper(stored, notation)}.",
    )


def _shortfalls(sweeps: Mapping[str, xr.Dataset]) -> list[Block]:
    return [
        Text(
            f"The accuracy asked for was not reached at {missed} points of the {model} model.", True
        )
        for model, sweep in sweeps.items()
        if (missed := sweep.attrs["inaccurate_points"])
    ]


def _errors(sweeps: Mapping[str, xr.Dataset]) -> Table:
    rows = [
        [model, f"{sweep.p.size} × {sweep.g.size}"]
        + [f"{float(sweep[f'{norm}_error'].max()):.1e}" for norm in NORMS]
        + [str(sweep.attrs["wavedamp_version"])]
        for model, sweep in sweeps.items()
    ]
    header = ["model", "points", "H2", "H∞", "swept by version"]
    return Table("The worst estimates of the relative error", header, rows)


def _listing(study: Study) -> Listing:
    plain = {"studies": {study.name: study.settings}}
    text = yaml.safe_dump(plain, allow_unicode=True, default_flow_style=None, sort_keys=False)
    return Listing(text if len(text) <= _LONGEST_LISTING else text[:_LONGEST_LISTING] + " …")
