"""The TSPTW: `splice` is the default method, and `polish` the older one."""
