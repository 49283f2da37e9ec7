"""Imports go one way."""

import ast
from pathlib import Path

import pytest

import nsearch

PACKAGE = Path(nsearch.__file__).parent
LAYERS = [
    *(
        "moved",
        "errors",
        "files",
        "datasets",
        "plugins",
        "problem",
        "report",
        "compiling",
        "engine",
        "algorithms",
    ),
    *("problems", "beyond", "solving", "experiments", "compendium", "cli", "__main__"),
]
FILES = [file for file in sorted(PACKAGE.rglob("*.py")) if file != PACKAGE / "__init__.py"]


def layer_of(file):
    return file.relative_to(PACKAGE).parts[0].removesuffix(".py")


def imported(file):
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("nsearch"):
            for alias in node.names:
                yield f"{node.module}.{alias.name}".split(".")[1]
        elif isinstance(node, ast.Import):
            yield from (a.name.split(".")[1] for a in node.names if a.name.startswith("nsearch."))


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_those_before_it(layer):
    allowed = {*LAYERS[: LAYERS.index(layer) + 1], "__version__"}
    if layer == "problems":
        allowed.remove("algorithms")
    files = [file for file in FILES if layer_of(file) == layer]
    assert files
    assert {(f.name, name) for f in files for name in imported(f) if name not in allowed} == set()


def test_every_file_is_in_a_layer():
    assert set(map(layer_of, FILES)) == set(LAYERS)
