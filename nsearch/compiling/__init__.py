"""From Python functions to machine code, which is kept on disk. It knows nothing of search."""
