"""Sweep each study of the config, find its optimal damper, and draw and report the results.
For each bridge, design the dampers of its table of cables.

    snakemake --cores all                          the config.yaml here, or else the paper's
    snakemake --cores all --configfile mine.yaml   only the studies in mine.yaml
"""

from wavedamp.pipeline import session

# There is no `configfile` directive: it would merge the paper's studies into the user's.
CONFIG = session.open_run(workflow)
STUDIES = CONFIG.studies


include: "workflow/rules/common.smk"


rule all:
    default_target: True
    input:
        REPORTED,
        [REPORT] if STUDIES else [],
        [bridge.files.handed_over for bridge in CONFIG.bridges.values()],
    message:
        "All results are there"


if not CONFIG.redraw:

    include: "workflow/rules/sweep.smk"


include: "workflow/rules/answers.smk"
include: "workflow/rules/several.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/bridges.smk"


onstart:
    session.begin(CONFIG, REPORTED, submits=workflow.non_local_exec)


onsuccess:
    session.conclude(CONFIG)
