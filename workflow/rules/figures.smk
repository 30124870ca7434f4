"""The response curves, and the figures and the report, which read only stored results."""


rule curves:
    input:
        step_inputs("curves"),
    output:
        plan.table_files("{study}"),
    log:
        "logs/{study}/curves.log",
    benchmark:
        "logs/{study}/curves.tsv"
    localrule: True
    params:
        fingerprint=step_fingerprint("curves"),
    message:
        "Tabulating the response curves of {wildcards.study}"
    shell:
        command("curves", "--study {wildcards.study:q}")


for study in STUDIES.values():
    step = plan.steps(study)["figures"]

    rule:
        name:
            own_rule("figures", study)
        input:
            step.inputs,
        output:
            step.outputs,
        log:
            f"logs/{study.name}/figures.log",
        benchmark:
            f"logs/{study.name}/figures.tsv"
        localrule: is_trivial(study)
        resources:
            **needs(study),
        params:
            study=lambda _, name=study.name: name,
            fingerprint=step.fingerprint,
        message:
            "Drawing the figures of {params.study}"
        shell:
            command("figures", "--study {params.study:q}")


rule report:
    input:
        REPORT.inputs,
    output:
        REPORT.outputs,
    log:
        "logs/report.log",
    benchmark:
        "logs/report.tsv"
    localrule: all(map(is_trivial, STUDIES.values()))
    resources:
        **needs(max(STUDIES.values(), key=memory_mb)),
    params:
        fingerprint=REPORT.fingerprint,
    message:
        "Writing the report"
    shell:
        command("report")
