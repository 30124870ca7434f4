"""Each bridge: batches of its cables, then its schedule, then its page and spreadsheets."""

from wavedamp.store.layout import BridgeFiles
from wavedamp.study import bridge as planning
from wavedamp.study.cost import BASE_MB

BRIDGE = BridgeFiles("{bridge}")
BATCHES = {name: bridge.batches() for name, bridge in CONFIG.bridges.items()}


wildcard_constraints:
    bridge="|".join(map(re.escape, CONFIG.bridges)) or NOTHING,


def bridge_needs(minutes):
    """Each retry doubles the resources."""
    return {
        "mem_mb": lambda wildcards, attempt: BASE_MB << (attempt - 1),
        "runtime": lambda wildcards, attempt: minutes(wildcards) << (attempt - 1),
        **SLURM,
    }


def batch_inputs(wildcards):
    path = BridgeFiles(wildcards.bridge).batch(wildcards.batch)
    return steps.sweep_step(wildcards.bridge, None, [path], wildcards.batch, TRUST)


def schedule_inputs(wildcards):
    bridge = CONFIG.bridges[wildcards.bridge]
    batches = list(map(bridge.files.batch, BATCHES[bridge.name]))
    return steps.step("schedule", bridge.name, batches, bridge.fingerprint(), TRUST)


def handover_inputs(wildcards):
    bridge = CONFIG.bridges[wildcards.bridge]
    trust = TRUST or (False if CONFIG.redraw else None)
    # With the fingerprint here, a stale schedule is found even if these files seem newer.
    settings = [bridge.fingerprint(), bridge.summary, bridge.warnings]
    return steps.step("handover", bridge.name, [bridge.files.schedule], settings, trust)


rule batch:
    input:
        settings=batch_inputs,
    output:
        BRIDGE.batch("{batch,[0-9a-f]+}"),
    log:
        "logs/{bridge}/batch-{batch}.log",
    benchmark:
        "logs/{bridge}/batch-{batch}.tsv"
    threads: 1
    resources:
        **bridge_needs(lambda w: planning.minutes(BATCHES[w.bridge][w.batch], planning.SEARCHED)),
    message:
        "Designing the dampers of a batch of {wildcards.bridge}"
    shell:
        command("batch")


rule schedule:
    input:
        unpack(schedule_inputs),
    output:
        BRIDGE.schedule,
    log:
        "logs/{bridge}/schedule.log",
    benchmark:
        "logs/{bridge}/schedule.tsv"
    resources:
        **bridge_needs(lambda w: planning.minutes(CONFIG.bridges[w.bridge].stays, 1)),
    message:
        "Choosing the sizes of {wildcards.bridge}"
    shell:
        command("schedule")


rule handover:
    input:
        unpack(handover_inputs),
    output:
        BRIDGE.handed_over,
    log:
        "logs/{bridge}/handover.log",
    benchmark:
        "logs/{bridge}/handover.tsv"
    localrule: True
    message:
        "Writing the page and the spreadsheets of {wildcards.bridge}"
    shell:
        command("handover")
