"""Each problem's own two methods: its default, and an older one for a budget in playouts."""
