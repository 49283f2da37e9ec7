"""The snake: `anneal` is the default method, and `grow` the older one."""
