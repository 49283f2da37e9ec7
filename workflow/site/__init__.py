"""The report: the executed notebooks and the manual, built by Sphinx with MyST-NB and Furo."""
