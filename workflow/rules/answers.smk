"""The optimal damper and what follows from it. None of this reads the sweep."""


rule optimum:
    input:
        answer("optimum"),
    output:
        FILES.optimum,
        FILES.best_viscosity,
    log:
        "logs/{study}/optimum.log",
    benchmark:
        "logs/{study}/optimum.tsv"
    resources:
        **needs("optimum"),
    message:
        "Finding the optimal damper of {wildcards.study}"
    shell:
        command("optimum")


rule convergence:
    input:
        answer("convergence", reads=["optimum"], keys=["convergence"]),
    output:
        FILES.convergence,
    log:
        "logs/{study}/convergence.log",
    benchmark:
        "logs/{study}/convergence.tsv"
    resources:
        **needs("convergence"),
    message:
        "Comparing finer and finer chains with the string of {wildcards.study}"
    shell:
        command("convergence")


rule design:
    input:
        answer("design", reads=["optimum"], keys=["required_damping_ratio", "margins"]),
    output:
        FILES.design,
        FILES.locus,
        FILES.shapes,
    log:
        "logs/{study}/design.log",
    benchmark:
        "logs/{study}/design.tsv"
    resources:
        **needs("design"),
    message:
        "Scoring the designs by modal damping for {wildcards.study}"
    shell:
        command("design")


rule motion:
    input:
        answer("motion", reads=["optimum"], keys=["motion"]),
    output:
        FILES.motion,
    log:
        "logs/{study}/motion.log",
    benchmark:
        "logs/{study}/motion.tsv"
    resources:
        **needs("motion"),
    message:
        "Computing the motion in time of {wildcards.study}"
    shell:
        command("motion")
