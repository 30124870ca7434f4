"""Tabulate a study's frequency responses."""

from wavedamp.figures.curves import write_tables
from wavedamp.pipeline.job import job
from wavedamp.study.layout import RESULTS

with job() as this:
    write_tables(this.study, RESULTS)
