"""The norms over each study's grid: chunks, then one merged file for each model."""


rule sweep:
    input:
        settings=chunk_inputs,
    output:
        FILES.chunk("{fingerprint,[0-9a-f]+}-{chunk,[0-9]+}"),
    log:
        "logs/{study}/sweep-{fingerprint}-{chunk}.log",
    priority: urgency("sweep")
    threads: 1
    resources:
        **needs("sweep"),
    message:
        "Sweeping chunk {wildcards.chunk} of {wildcards.study}"
    shell:
        command("sweep")


for study in STUDIES.values():

    rule:
        name:
            own_rule("merge", study)
        input:
            merge_inputs(study),
        output:
            list(study.sweeps.values()),
        log:
            f"logs/{study.name}/merge.log",
        priority: priority("merge", study)
        localrule: is_trivial(study)
        resources:
            **needs("merge", [study]),
        params:
            study=lambda _, name=study.name: name,
        message:
            "Merging the chunks of {params.study}"
        shell:
            command("merge")
