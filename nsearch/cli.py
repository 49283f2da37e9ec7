"""The command line. Imports wait until a command runs, so that --help is quick."""

import atexit
import gc
import io
import json
import os
import re
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from nsearch import __version__
from nsearch.errors import InputError, SolutionError, StoreError, each_notice_once

SIGNALS = [int(signal.SIGINT)]  # the last is what stopped the command


@contextmanager
def plain_errors() -> Iterator[None]:
    """One message and an exit status: 2 for bad input, 1 for a failure, 128 plus a signal."""
    try:
        with each_notice_once():
            yield
    except (InputError, SolutionError, StoreError) as error:
        # The advice to pass compile=False is for Python: the command has a variable for that.
        text = str(error).replace("compile=False", "NUMBA_DISABLE_JIT=1 in the environment")
        click.echo(f"Error: {text}", err=True)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except KeyboardInterrupt:
        click.echo("Interrupted.", err=True)
        sys.stdout.flush()
        os._exit(128 + SIGNALS[-1])  # a thread may be deep in the compiler, or in a fold


def collect_garbage_rarely() -> None:
    """For a process of our own, which otherwise spends a third of its start and end on that.

    Numba and the records make millions of objects that last, and each collection visits them all.
    """
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__)
def main() -> None:
    """Nested Search, Limited Discrepancy Search and their relatives."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for a name that the terminal lacks
    signal.signal(signal.SIGTERM, stop_as_ctrl_c_does)
    collect_garbage_rarely()


def stop_as_ctrl_c_does(number: int, _: object) -> None:
    """A cluster ends a job with SIGTERM, and the best so far is then still printed."""
    SIGNALS.append(number)
    raise KeyboardInterrupt


@main.command()
@click.argument("problem")
@click.argument("instance", required=False)
@click.option("--algorithm", metavar="NAME", help="One that `nsearch list` names, or module:name.")
@click.option(
    "--parameter", "parameters", multiple=True, metavar="NAME=VALUE", help="The algorithm's own."
)
@click.option("--heuristic", metavar="NAME", help="A built-in one, such as plain, or module:name.")
@click.option("--level", type=int, help="Without one, the level rises until the budget ends.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="A budget for each instance.")
@click.option("--max-playouts", type=int, help="A budget that repeats exactly, on one thread.")
@click.option("--max-nodes", type=int, help="The same, in moves played: fair to any algorithm.")
@click.option("--cpu-time", is_flag=True, help="Count CPU seconds, on one thread.")
@click.option("--threads", type=int, default=1, help="For lds, ns and beam. [default: 1]")
@click.option("--seed", type=int, help="Breaks ties at random, and seeds random playouts.")
@click.option("--bias", type=float, default=1.0, help="The heuristic's weight in nmcs and gnrpa.")
@click.option("--shortcuts/--no-shortcuts", default=True, help="Skip work that changes nothing.")
@click.option("--json", "as_json", is_flag=True, help="Print an object a line.")
@click.option("--history", is_flag=True, help="Add each improvement to the JSON.")
@click.option("--precision", metavar="NAME", help="tsptw: double (default) or single.")
@click.option("--distances", metavar="NAME", help="tsptw: exact (default), truncated or rounded.")
@click.option("--locks", metavar="BASES", help="rna: the imposed bases, with N for a free one.")
@click.option("--energy", metavar="NAME", help="rna: turner2004, or turner1999 (default for V1).")
@click.option("--skip-defeated", is_flag=True, help="rna: fold no sequence that a misfold beats.")
@click.option("--unique", is_flag=True, help="rna: no other structure may tie with the target.")
@click.option("--var", metavar="NAME", help="graeco-latin: deg (default) or dom.")
@click.option("--sym", is_flag=True, help="graeco-latin: break symmetries.")
@click.option("--mac", is_flag=True, help="graeco-latin: maintain arc consistency.")
@click.option("--propagation", metavar="NAME", help="graeco-latin: MAC's, eager (default) or lazy.")
@click.option("--model", metavar="NAME", help="graeco-latin: cells or transversals.")
def solve(problem: str, instance: Any, as_json: bool, history: bool, **given: Any) -> None:
    """Search an instance, and print the best solution, checked.

    \b
    PROBLEM       INSTANCE
    tsptw         rc_201.1, or a file
    rna           eterna100-v1:8, eterna100-v2:8, a dot-bracket string, or a file
    snake         the dimension
    graeco-latin  the order
    module:Class  the first argument of your class, if it takes one

    With no algorithm, the problem gets its best measured method, for 10 s unless told otherwise.
    """
    with plain_errors():
        from nsearch.problems import load
        from nsearch.solving.result import plain
        from nsearch.solving.settings import Settings
        from nsearch.solving.solve import execute

        given["parameters"] = dict(map(name_and_value, given["parameters"]))
        settings = Settings(**{name: given.pop(name) for name in vars(Settings())})
        options = {name: value for name, value in given.items() if value not in (None, False)}
        if ":" in problem and re.fullmatch("[0-9]{1,18}", instance or ""):
            instance = int(instance)  # a user's class gets a number as a number
        for each in load(problem, instance, **options):
            result = execute(each, settings)
            points = {"history": [plain(p._asdict()) for p in result.history]} if history else {}
            click.echo(json.dumps(result.as_dict() | points) if as_json or history else str(result))
            if result.status == "interrupted":
                raise KeyboardInterrupt


def name_and_value(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f"found the parameter {text!r}, expected NAME=VALUE")
    try:
        return name, json.loads(value.lower() if value in ("True", "False") else value)
    except ValueError:
        return name, value


@main.command("list")
def catalogue() -> None:
    """Name the problems, the algorithms, the heuristics and their parameters."""
    from nsearch.solving.catalogue import lines

    click.echo("\n".join(lines()))


@main.command()
@click.argument("file", type=Path)
@click.option("--only", multiple=True, metavar="NAME", help="Run just this experiment.")
@click.option("--record", is_flag=True, help="Add the runs that data/recorded lacks to it.")
def run(file: Path, only: tuple[str, ...], record: bool) -> None:
    """Run the experiments of a YAML file, and save a table and a plot of each.

    Each run is stored as it ends, and is not repeated. Several processes share the work.
    """
    with plain_errors():
        from nsearch.experiments import config, runner

        for text in runner.run(config.load(file), only, record):
            click.echo(text)


@main.command()
@click.argument("path", type=Path, default="data/recorded")
@click.option(
    "--replay",
    metavar="CELL|FILE",
    help="Search again: 'snake 8 ns(2)', table3.jsonl:5, or all of table3.jsonl.",
)
@click.option(
    "--sample", type=float, metavar="SECONDS", help="Replay random records of every file this long."
)
@click.option("--seed", type=int, help="Draws the same sample again.")
def verify(path: Path, replay: str | None, sample: float | None, seed: int | None) -> None:
    """Recheck every solution and score in PATH, by default data/recorded."""
    with plain_errors():
        from nsearch.experiments import audit, verification

        if sample is None and seed is not None:
            raise InputError("--seed draws a sample: give --sample SECONDS too")
        if sample is None:
            lines = audit.replay_named(path, replay) if replay else [verification.verify(path)]
        elif replay:
            raise InputError("give --sample or --replay, not both")
        elif not sample > 0:
            raise InputError(f"the sample is {sample:g}, expected seconds above 0")
        else:
            lines = audit.sample(path, sample, seed)
        for line in lines:
            click.echo(line)
