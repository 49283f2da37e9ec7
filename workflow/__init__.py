"""What the Snakefile needs: a plan of its jobs, and the code that each job runs."""
