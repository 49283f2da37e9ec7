"""RNA: `learn` is the default method, and `repair` the older one."""
