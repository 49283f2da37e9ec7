"""The squares: `rotate` is the default method, and `redraw` the older one."""
