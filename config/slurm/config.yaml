# make paper PRESET=full PROFILE=config/slurm
# Each job's time and memory come from the Snakefile.
executor: slurm
jobs: 100
latency-wait: 60
retries: 2  # a job that is cut off goes on from the records that it has stored
keep-going: true
# default-resources:
#   slurm_partition: short
#   slurm_account: mine
