"""The optimal damper and what follows from it. None of this reads the sweep."""


rule optimum:
    output:
        FILES.optimum,
        FILES.best_viscosity,
    log:
        "logs/{study}/optimum.log",
    benchmark:
        "logs/{study}/optimum.tsv"
    resources:
        **needs(),
    params:
        fingerprint=step_fingerprint("optimum"),
    message:
        "Finding the optimal damper of {wildcards.study}"
    shell:
        command("optimum", "--study {wildcards.study:q}")


rule convergence:
    input:
        step_inputs("convergence"),
    output:
        FILES.convergence,
    log:
        "logs/{study}/convergence.log",
    benchmark:
        "logs/{study}/convergence.tsv"
    resources:
        **needs(),
    params:
        fingerprint=step_fingerprint("convergence"),
    message:
        "Comparing finer and finer chains with the string of {wildcards.study}"
    shell:
        command("convergence", "--study {wildcards.study:q}")


rule design:
    input:
        step_inputs("design"),
    output:
        FILES.design,
        FILES.locus,
    log:
        "logs/{study}/design.log",
    benchmark:
        "logs/{study}/design.tsv"
    resources:
        **needs(),
    params:
        fingerprint=step_fingerprint("design"),
    message:
        "Scoring the designs by modal damping for {wildcards.study}"
    shell:
        command("design", "--study {wildcards.study:q}")


rule motion:
    input:
        step_inputs("motion"),
    output:
        FILES.motion,
    log:
        "logs/{study}/motion.log",
    benchmark:
        "logs/{study}/motion.tsv"
    resources:
        **needs(),
    params:
        fingerprint=step_fingerprint("motion"),
    message:
        "Computing the motion in time of {wildcards.study}"
    shell:
        command("motion", "--study {wildcards.study:q}")
