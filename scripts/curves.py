"""Tabulate a study's frequency responses."""

from wavedamp.compute.curves import write_tables
from wavedamp.pipeline.job import job

with job() as this:
    write_tables(this.study)
