# ruinlab reproduce --profile slurm: see docs/clusters.md.
executor: slurm
jobs: 64 # in the queue at once
latency-wait: 60 # seconds for a node's output to show on a shared file system
slurm-init-seconds-before-status-checks: 10 # most jobs take only seconds
default-resources: # for rules of your own that declare none
  mem_mb: 1000
  runtime: 60
  # slurm_account: my-account
  # slurm_partition: my-partition
