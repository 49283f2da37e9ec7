"""The errors and the notices that a user can act on."""

import difflib
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

SAID: ContextVar[set[str] | None] = ContextVar("said", default=None)


class Brief:
    def _render_traceback_(self) -> list[str]:
        """What Jupyter shows, in place of a traceback through the package."""
        return [f"{type(self).__name__}: {self}"]


class Interrupted(Brief, KeyboardInterrupt):
    """The user has stopped a search, and there is no result to return."""


class InputError(Brief, ValueError):
    """A file, a name or a setting is wrong. The message names the cause."""


class CompileError(InputError):
    """Numba cannot compile a user's code."""

    def __init__(self, fault: str, advice: str = "") -> None:
        super().__init__(f"{fault}\n{advice}".strip())
        self.fault = fault


class MissingDataError(InputError):
    """A benchmark file is in no mirror, and cannot be downloaded."""


class SolutionError(ValueError):
    """A solution breaks its problem's rules, or does not have the score claimed for it."""


class StoreError(Exception):
    """A record cannot be written."""

    def __init__(self, path: object, cause: OSError) -> None:
        super().__init__(
            f"cannot write {path}: {cause.strerror or cause}. The records so far are intact: "
            "fix that and run again to go on"
        )


def notice(text: str) -> None:
    """Say, on standard error, something that is no error but that the user should know."""
    said = SAID.get()
    if said is None or text not in said:
        print(f"Note: {text}", file=sys.stderr, flush=True)
    if said is not None:
        said.add(text)


@contextmanager
def each_notice_once() -> Iterator[None]:
    """For a grid, whose many runs would repeat one notice."""
    said = SAID.get()
    token = SAID.set(set() if said is None else said)
    try:
        yield
    finally:
        SAID.reset(token)


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the likeliest right one."""
    names = list(known)
    if close := difflib.get_close_matches(str(name).lower(), names, n=1):
        return InputError(f"unknown {kind} {name!r}: did you mean {close[0]!r}?")
    expected = f"expected one of {', '.join(names)}" if names else "there are none"
    return InputError(f"unknown {kind} {name!r}: {expected}")


def whole_number(what: str, value: object, low: int, high: int) -> int:
    """`value` as an integer from `low` to `high`."""
    try:
        number = int(value if isinstance(value, float) and value.is_integer() else str(value))
    except ValueError:
        number = None
    if number is None or not low <= number <= high:
        raise InputError(f"{what} is {value}, expected a whole number from {low} to {high:,}")
    return number


def one_of(what: str, value: Any, known: Iterable[Any]) -> Any:
    """`value`, if it is among `known`."""
    choices = list(known)
    if value not in choices:
        raise unknown(what, value, (str(choice) for choice in choices if choice is not None))
    return value
