"""The TSPTW: `splice` is the default method, and `polish` the first one."""
