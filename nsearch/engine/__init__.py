"""What the algorithms run on: `Node`, its memory, playouts, budgets and threads."""
