# Submit to Slurm. The partition and the account go under `slurm:` in the study's config file.
executor: slurm
jobs: 100
local-cores: 2
# Each attempt doubles the memory and the time that the job asks for.
retries: 2
keep-going: true
# A network file system can take this long to show a finished job's files.
latency-wait: 60
# Unlike sacct, squeue needs no accounting database.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 10
# All but source-cache, which lies in the home folder: the nodes may have none.
shared-fs-usage:
  - input-output
  - persistence
  - software-deployment
  - software-deployment-cache
  - sources
  - storage-local-copies
