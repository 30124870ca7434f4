"""Put every study's stored results on one page."""

from wavedamp.pipeline.job import job
from wavedamp.report.page import write_report

with job() as this:
    write_report(this.studies, this.bridges, this.threads)
