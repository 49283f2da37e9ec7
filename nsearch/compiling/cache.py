"""Kernels on disk: one file each, named by a hash of all that went into it.

Numba's own cache misses an edit to a callee, cannot hold a class from a notebook, and is fatal
once a crash has damaged it. Here a file is written whole, and one that fails its checksum is
compiled again.
"""

import contextlib
import hashlib
import io
import os
import pickle
import re
import sys
from pathlib import Path
from typing import Any

import numba
import numpy as np
from llvmlite import binding

from nsearch.compiling import numba_private
from nsearch.compiling.fingerprint import PACKAGE, digest
from nsearch.errors import StoreError
from nsearch.files import write_atomically

MAX_FILES = 1000  # the oldest go first
SYMBOL = "nsearch_kernel_"  # and its name: how one kernel finds another
LOADED: dict[str, Any] = {}


def places(name: str) -> list[Path]:
    """Where the kernel may be, in order of preference."""
    machine = numba_private.machine()
    settings = (numba.config.BOUNDSCHECK, numba.config.OPT)
    file = f"{name}-{digest(sys.version, numba.__version__, np.__version__, machine, settings)}.nbc"
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen, "nsearch", file)]
    user = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return [PACKAGE / "__pycache__/kernels" / file, Path(user, "nsearch/kernels", file)]


class Pickler(pickle.Pickler):
    """Leaves out Numba's types, which hold the user's classes. A kernel runs without them."""

    def persistent_id(self, thing: object) -> str | None:
        return "type" if isinstance(thing, numba.types.Type) else None


class Unpickler(pickle.Unpickler):
    def persistent_load(self, _: object) -> object:
        return numba.types.none


def publish(name: str, built: Any) -> None:
    """Let this process, and the kernels in it, call the kernel."""
    address = built.library.get_pointer_to_function(built.fndesc.llvm_func_name)
    binding.add_symbol(SYMBOL + name, address)
    LOADED[name] = built


def load(name: str) -> bool:
    """Load the kernel, after those that it calls. False if any of them is not on disk."""
    for path in places(name):
        with contextlib.suppress(OSError, ImportError):
            content = path.read_bytes()
            checksum, payload = content[:32], content[32:]
            if hashlib.sha256(path.name.encode() + payload).digest() == checksum:
                callees, parts = Unpickler(io.BytesIO(payload)).load()
                if all(callee in LOADED or load(callee) for callee in callees):
                    if numba.config.DEBUG_CACHE:
                        print(f"[cache] data loaded from {path}")
                    publish(name, numba_private.put_together(parts))
                    return True
    return False


def save(name: str, built: Any) -> None:
    """Keep the kernel on disk, unless it holds an address, which no other process could use.

    A large global array leaves one in it, and so does mutual recursion.
    """
    code = built.library.get_llvm_str()
    if built.library.has_dynamic_globals or ".numba.unresolved" in code:
        return
    buffer = io.BytesIO()
    Pickler(buffer).dump(
        (set(re.findall(rf"@{SYMBOL}(\w+)", code)), numba_private.taken_apart(built))
    )
    for path in places(name):
        checksum = hashlib.sha256(path.name.encode() + buffer.getvalue()).digest()
        with contextlib.suppress(StoreError, OSError):  # read-only or full: try the next place
            write_atomically(path, checksum + buffer.getvalue())
            for old in sorted(path.parent.glob("*.nbc"), key=os.path.getmtime)[:-MAX_FILES]:
                old.unlink()
            return
