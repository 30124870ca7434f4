"""Join a bridge's batches, and choose the sizes to order."""

from wavedamp.compute.bridge import write_schedule
from wavedamp.pipeline.job import job

with job() as this:
    write_schedule(this.bridge)
