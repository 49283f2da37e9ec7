"""A file an algorithm. None imports a problem."""
