"""Write a bridge's stored schedule as a page and as spreadsheets."""

from wavedamp.pipeline.job import job
from wavedamp.report.bridge import hand_over

with job() as this:
    hand_over(this.bridge)
