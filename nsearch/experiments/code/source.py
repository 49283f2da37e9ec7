"""What a source file means and what it imports, in a form that outlives a version of Python."""

import ast
from functools import cache

from nsearch.compiling.fingerprint import digest


@cache
def meaning(source: str | bytes) -> str:
    """A hash that comments, docstrings and layout do not change."""
    return digest(outline(without_docstrings(source)))


def without_docstrings(source: str | bytes) -> ast.Module:
    tree = ast.parse(source)
    for node in ast.walk(tree):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            node.value.value = ""
    return tree


def outline(node: object) -> object:
    """A syntax tree as nested lists. Unlike `ast.dump`, it leaves out what Python versions add."""
    if isinstance(node, ast.AST):
        # Python 3.15 gives every import this field, with the value 0.
        parts = ((k, v) for k, v in ast.iter_fields(node) if k != "is_lazy")
        return [type(node).__name__, *((k, outline(v)) for k, v in parts if v not in (None, []))]
    return list(map(outline, node)) if isinstance(node, list) else node


@cache
def imported_names(source: bytes) -> list[str]:
    """Every name that may be a module: ``from a import b`` gives both ``a`` and ``a.b``."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            home = "." * node.level + (node.module or "")
            names += [home, *(home + "." * bool(node.module) + alias.name for alias in node.names)]
    return names
