"""RNA: `learn` is the default method, and `repair` the first one."""
