"""The optimal damper and what follows from it. None of this reads the sweep."""


rule optimum:
    input:
        answer("optimum"),
    output:
        FILES.optimum,
        FILES.best_viscosity,
    log:
        "logs/{study}/optimum.log",
    priority: urgency("optimum")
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
    priority: urgency("convergence")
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
    priority: urgency("design")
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
    priority: urgency("motion")
    resources:
        **needs("motion"),
    message:
        "Computing the motion in time of {wildcards.study}"
    shell:
        command("motion")
