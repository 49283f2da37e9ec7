"""Finds a user's problem or algorithm from its name, ``module:Class`` or ``file.py:Class``."""

import importlib
import importlib.util
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

from nsearch.errors import InputError, unknown


def is_plugin(name: object) -> bool:
    return isinstance(name, str) and ":" in name


def module_of(name: str) -> ModuleType:
    module = name.rpartition(":")[0]
    file = Path(module if module.endswith(".py") else module + ".py")
    if file.is_file():
        return import_file(file.resolve())
    try:
        return importlib.import_module(module)
    except (ImportError, TypeError, ValueError) as error:
        raise InputError(
            f"{name}: there is no file {file}, and the import fails: {error}"
        ) from None


def import_file(file: Path) -> ModuleType:
    """Import the file under its own name if that is free, with its folder on the path."""
    for name in (file.stem, f"{file.stem}_{abs(hash(file))}"):
        if name not in sys.modules:
            break
        if getattr(sys.modules[name], "__file__", None) == str(file):
            return sys.modules[name]
    if str(file.parent) not in sys.path:
        sys.path.append(str(file.parent))
    spec = importlib.util.spec_from_file_location(name, file)
    assert spec and spec.loader
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except Exception as error:
        del sys.modules[name]
        raise InputError(f"{file} fails to import: {type(error).__name__}: {error}") from error
    return module


def find(name: str) -> Any:
    module, attribute = module_of(name), name.rpartition(":")[2]
    if not hasattr(module, attribute):
        public = (name for name in vars(module) if not name.startswith("_"))
        raise unknown(f"name in {module.__name__}:", attribute, public)
    return getattr(module, attribute)


def name_of(thing: Any) -> str:
    return thing if isinstance(thing, str) else getattr(thing, "__name__", type(thing).__name__)
