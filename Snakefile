"""Sweep each study of the config, find its optimal damper, and draw and report the results.

    snakemake --cores all                          the config.yaml here, or else the paper's
    snakemake --cores all --configfile mine.yaml   only the studies in mine.yaml
"""

from wavedamp.pipeline import plan, session

# There is no `configfile` directive: it would merge the paper's studies into the user's.
CONFIG = session.open_run(workflow)
STUDIES = CONFIG.studies
REPORT = plan.report_step(list(STUDIES.values()))


rule all:
    default_target: True
    input:
        REPORT.inputs,
        REPORT.outputs,
    message:
        "All results are there"


include: "workflow/rules/common.smk"


if not CONFIG.redraw:

    include: "workflow/rules/sweep.smk"


include: "workflow/rules/answers.smk"
include: "workflow/rules/figures.smk"


onstart:
    session.begin(CONFIG)


onsuccess:
    session.conclude(CONFIG)
