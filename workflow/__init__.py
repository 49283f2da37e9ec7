"""What the Snakefile needs: a plan of its jobs, and the code that each job runs."""

from nsearch.cli import collect_garbage_rarely

collect_garbage_rarely()  # here, so that it comes before any job's imports
