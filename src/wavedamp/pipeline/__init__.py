"""What the Snakemake workflow needs beyond its rules: the plan, the lock and the jobs."""
