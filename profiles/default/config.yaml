# Snakemake reads this beside the Snakefile. With it, the same command resumes a killed run.
# The workflow takes a lock of its own, which ends with its process.
nolock: true
# Each result appears whole or not at all, and is checked before it is trusted.
ignore-incomplete: true
# The rules' priorities give the order. The default would start a solver for each choice.
scheduler: greedy
