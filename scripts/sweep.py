"""Compute one chunk of a study's grid."""

from wavedamp.pipeline.job import job
from wavedamp.study.layout import RESULTS
from wavedamp.study.sweep import write_chunk

with job() as this:
    write_chunk(this.study, this.chunk, RESULTS, this.threads)
