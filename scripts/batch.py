"""Design the dampers of one batch of a bridge's cables."""

import os

# The matrices are small, and each core has a batch of its own.
os.environ.update(
    OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1", VECLIB_MAXIMUM_THREADS="1"
)

from wavedamp.compute.bridge import write_batch
from wavedamp.pipeline.job import job

with job() as this:
    write_batch(this.bridge, this.fingerprint)
