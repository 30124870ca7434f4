"""The response curves, and the figures and the report, which read only stored results."""


rule curves:
    input:
        answer("curves", reads=["optimum"], keys=["figures"]),
    output:
        tables(FILES),
    log:
        "logs/{study}/curves.log",
    priority: urgency("curves")
    localrule: True
    message:
        "Tabulating the response curves of {wildcards.study}"
    shell:
        command("curves")


for study in STUDIES.values():

    rule:
        name:
            own_rule("figures", study)
        input:
            figure_inputs(study),
        output:
            list(captioned(study)),
        log:
            f"logs/{study.name}/figures.log",
        priority: priority("figures", study)
        localrule: is_trivial(study)
        resources:
            **needs("figures", [study]),
        params:
            study=lambda _, name=study.name: name,
        message:
            "Drawing the figures of {params.study}"
        shell:
            command("figures")


rule report:
    input:
        unpack(report_inputs),
    output:
        REPORT,
    log:
        "logs/report.log",
    threads: min(len(STUDIES), 2) or 1
    localrule: all(map(is_trivial, STUDIES.values()))
    resources:
        **needs("report", STUDIES.values()),
    message:
        "Writing the report"
    shell:
        command("report")
