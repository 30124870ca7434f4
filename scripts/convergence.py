"""Compare finer and finer chains with a study's string."""

from wavedamp.pipeline.job import job
from wavedamp.study.answers import convergence
from wavedamp.study.storage import read_json, write_json

with job() as this:
    write_json(convergence(this.study, read_json(this.files.optimum)), this.files.convergence)
