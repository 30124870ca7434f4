"""What the rules share."""

import re

from wavedamp.pipeline.resources import is_trivial, memory_mb, minutes
from wavedamp.pipeline.session import command
from wavedamp.study import fingerprint
from wavedamp.study.layout import Files

FILES = Files("{study}")
SLURM = {f"slurm_{key}": value for key, value in CONFIG.slurm.items()}


wildcard_constraints:
    study="|".join(map(re.escape, STUDIES)),


def step_inputs(rule_name):
    return lambda wildcards: plan.steps(STUDIES[wildcards.study])[rule_name].inputs


def step_fingerprint(rule_name):
    return lambda wildcards: plan.steps(STUDIES[wildcards.study])[rule_name].fingerprint


def needs(study=None, share=lambda study: 1):
    """The resources of a job on `study` (by default its wildcard's) that does 1/share of it."""

    def estimate(function):
        def resource(wildcards, attempt):
            chosen = study or STUDIES[wildcards.study]
            return function(chosen, attempt, share(chosen))

        return resource

    return {"mem_mb": estimate(memory_mb), "runtime": estimate(minutes), **SLURM}


def per_chunk(study):
    return study.chunks


def own_rule(kind, study):
    """The name of a rule that exists once for each study, because its outputs differ."""
    if study.name.isascii() and study.name.isidentifier():
        return f"{kind}_{study.name}"
    return f"{kind}_{list(STUDIES).index(study.name) + 1}"
