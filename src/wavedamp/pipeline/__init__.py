"""What the Snakemake workflow needs beyond its rules."""
