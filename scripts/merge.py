"""Join a study's chunks."""

from wavedamp.compute.merge import merge_chunks
from wavedamp.pipeline.job import job

with job() as this:
    merge_chunks(this.study)
