"""Score a study's optimal dampers by modal damping, and trace the root locus."""

from wavedamp.compute.design import design, locus
from wavedamp.pipeline.job import job
from wavedamp.store.storage import read_json, write_dataset, write_json

with job() as this:
    optimum = read_json(this.files.optimum)
    write_json(design(this.study, optimum), this.files.design)
    write_dataset(locus(this.study, optimum), this.files.locus)
