"""Join a study's chunks."""

from wavedamp.pipeline.job import job
from wavedamp.study.layout import RESULTS
from wavedamp.study.merge import merge_chunks

with job() as this:
    merge_chunks(this.study, RESULTS)
