"""Draw a study's figures from its stored results."""

from wavedamp.figures.draw import draw_study
from wavedamp.pipeline.job import job

with job() as this:
    draw_study(this.study)
