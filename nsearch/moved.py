"""Keeps the module paths of release 1.0 importable, each as another name for today's module."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

SOLVING = ("diagnosis", "methods", "progress", "result", "settings")
MOVED = {
    "bits": "compiling.bits",
    "compiler": "compiling.marks",
    "fingerprint": "compiling.fingerprint",
    "nested": "engine.launch",
    "node": "engine.node",
    "parallel": "engine.threads",
    "run": "engine.run",
    "workspace": "engine.memory",
    **{name: f"solving.{name}" for name in SOLVING},
    "search": "solving.solve",
    "text": "problems.text",
    "algorithms.sampling": "engine.playouts",
    "algorithms.selection": "algorithms.beam_selection",
    "strategies": "beyond",
    "strategies.grow": "beyond.snake.grow",
    "strategies.polish": "beyond.tsptw.polish",
    "strategies.redraw": "beyond.graeco_latin.redraw",
    "strategies.repair": "beyond.rna.repair",
}


class Forwarder(MetaPathFinder, Loader):
    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        package, _dot, rest = name.partition(".")
        return ModuleSpec(name, self) if package == "nsearch" and rest in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        home = MOVED[module.__name__.partition(".")[2]]
        sys.modules[module.__name__] = import_module(f"nsearch.{home}")
