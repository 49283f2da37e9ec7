"""Turns Numba's pages of nested errors into the user's line and its likely cause."""

import linecache
import re
from pathlib import Path
from typing import Any

import numba
from numba.core.errors import NumbaError

from nsearch.compiling.fingerprint import PACKAGE
from nsearch.errors import CompileError

PLACE = re.compile(r'File "([^"]+)", line (\d+)|at ([^\n]+?) \((\d+)\)')
CAUSES = {  # what Numba says, the most telling first, and what we say
    r"Unknown attribute '(\w+)' of type (\w+?)(?:_[0-9a-f]{16}c?)?\b": "{1} has no {0!r} here",
    r"name '(\w+)' is not defined": "the name {0!r} is not defined",
    r"Untyped global name '(\w+)':.*?'([\w.]+)'>": "{0!r} is a {1}, which does not compile. "
    "Use numbers, tuples and NumPy arrays",
    r"Untyped global name '(\w+)'": "{0!r} does not compile. Use numbers, tuples and NumPy arrays",
    r"reflected (list|set)\(.*?assigned to variable '(\w+)'": "{1!r} is a {0}, and a global one "
    "does not compile. Make it a tuple or a NumPy array",
    r"use of yield in a closure": "a generator does not compile. Write a `for` loop",
    r"runaway recursion": "a function that calls itself must first have a `return` that does not",
    r"Cannot unify (.{1,40}?) and (.{1,40}?) for '(\w+)": "{2!r} is now a {0} and now a {1}",
    r"Can't unify return type": "it returns values of different types",
    r"(too many positional arguments|missing a required argument: '\w+')": "a call has {0}",
    r"(too many arguments|not enough arguments)": "a call has {0}",
    r"Use of unsupported (?:opcode|NumPy function) \W?([\w.]+)": "Numba does not support {0}",
    r"Cannot infer the type of variable '(\w+)": "Numba cannot tell what {0!r} will hold",
    r">>> (float|ordinal)\((?:none|Optional|\w*Tuple|unicode)": "a heuristic or a score must "
    "return a number, in every branch",
    r">>> (\w+)\(([^\n]{0,60})": "Numba has no {0}() for ({1}",
}


def explain(error: BaseException) -> CompileError:
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    lines = ["your code does not compile."]
    places = [(a or c, int(b or d)) for a, b, c, d in PLACE.findall(text)]
    theirs = [place for place in places if is_users(place[0])]
    if theirs:
        file, number = min(theirs, key=lambda place: "-packages" in place[0])
        source = linecache.getline(file, number).strip()
        lines = [f"{Path(file).name}, line {number} does not compile:", f"    {source}"]
    lines.append(f"The likely cause: {cause(text)}.")
    advice = "With compile=False it runs as Python, slowly, and Python's errors show."
    return CompileError("\n".join(line for line in lines if line.strip()), advice)


def explain_argument(argument: Any) -> CompileError:
    """For one that has no type in Numba. Of a NamedTuple, it names the innermost such field."""
    for field, value in getattr(argument, "_asdict", dict)().items():
        try:
            numba.typeof(value)
        except (ValueError, NumbaError):
            if hasattr(value, "_asdict"):
                return explain_argument(value)
            return CompileError(
                f"{type(argument).__name__} does not compile: its field {field!r} is a "
                f"{type(value).__name__}, expected a number or a NumPy array of numbers"
            )
    return CompileError(
        f"compiled code cannot take {argument!r}: expected numbers, strings or arrays"
    )


def is_users(file: str) -> bool:
    path = Path(file).resolve()
    return not path.is_relative_to(PACKAGE) and "numba" not in path.parts and "unknown" not in file


def cause(text: str) -> str:
    for pattern, words in CAUSES.items():
        if found := re.findall(pattern, text):
            last = found[-1]  # the innermost
            return words.format(*(last if isinstance(last, tuple) else [last]))
    plain = (line for line in text.splitlines() if line.strip() and "Failed in" not in line)
    return next(plain, "unknown").strip()[:200]
