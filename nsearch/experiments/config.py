"""A configuration file: its experiments, and the folders that their results go to."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jsonschema
import yaml

from nsearch import datasets
from nsearch.compiling.fingerprint import digest
from nsearch.errors import InputError, notice, unknown
from nsearch.experiments.grids import specs
from nsearch.experiments.spec import Spec
from nsearch.problems.text import read_text

GRIDS = "config/recorded.yaml"  # the experiments whose records are committed
SCHEMA = yaml.safe_load(Path(__file__).with_name("schema.yaml").read_text())
GRID_KEYS = list(SCHEMA["$defs"]["experiment"]["properties"])
TAG = "tag:yaml.org,2002:"
FLOAT = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$")  # YAML 1.2's


@dataclass(frozen=True)
class Config:
    """Every folder is absolute. `file` and `root` are where the YAML and the compendium are."""

    file: str
    root: str
    experiments: dict[str, dict[str, Any]]
    mirrors: list[str]
    results: str
    store: str
    figures: str
    recorded: str
    notebooks: str | list[str]
    parameters: dict[str, dict[str, Any]]

    def use_mirrors(self) -> None:
        os.environ["NSEARCH_DATA"] = os.pathsep.join(self.mirrors)

    def specs(self, name: str, **changes: Any) -> list[Spec]:
        """The runs of an experiment. From now on, benchmark files come from its mirrors."""
        self.use_mirrors()
        if name not in self.experiments:
            raise unknown("experiment", name, self.experiments)
        try:
            return specs(**(self.experiments[name] | changes), folder=Path(self.file).parent)
        except InputError as error:
            raise type(error)(f"{Path(self.file).name}, experiment {name}: {error}") from None


def load(file: Path, root: Path = Path(), **changes: Any) -> Config:
    """A file with `experiments`, or with the keys of one experiment, which takes its name."""
    given = read_yaml(file) | changes
    keys = [*SCHEMA["properties"], *(GRID_KEYS if "experiments" not in given else ())]
    for key in given:
        if key not in keys:
            raise InputError(f"{file}: {unknown_key(key, keys)}")
    if "experiments" not in given:
        grid = {key: given.pop(key) for key in GRID_KEYS if key in given}
        if is_for_notebooks(grid.get("parameters")):
            given["parameters"] = grid.pop("parameters")
        given["experiments"] = {file.stem: grid}
    given["experiments"] = given["experiments"] or {}
    validate(file, given)

    shared = Path(os.environ.get("NSEARCH_RESULTS", "results"))
    is_compendium = "notebooks" in given
    results = Path(given.get("results", shared if is_compendium else shared / slug(file.stem)))
    folders = {
        "results": results,
        "store": given.get("store", (results if "results" in given else shared) / "records"),
        "figures": given.get("figures", "figures" if is_compendium else results / "figures"),
        "recorded": given.get("recorded", root / "data/recorded"),
    }
    mirrors = given.get("mirrors", [])
    mirrors = [mirrors] if isinstance(mirrors, str) else mirrors
    # Those of NSEARCH_DATA come first. With no such variable or key, the default serves.
    if "NSEARCH_DATA" in os.environ or "mirrors" not in given:
        mirrors = [*datasets.mirrors(), *mirrors]
    return Config(
        file=absolute(file),
        root=absolute(root),
        experiments={str(name): grid for name, grid in given["experiments"].items()},
        mirrors=list(dict.fromkeys(map(absolute, mirrors))),
        notebooks=given.get("notebooks", []),
        parameters=given.get("parameters", {}),
        **{key: absolute(folder) for key, folder in folders.items()},
    )


def is_for_notebooks(parameters: Any) -> bool:
    """In a file of one experiment, that key holds a notebook's parameters or an algorithm's."""
    return isinstance(parameters, dict) and any(isinstance(v, dict) for v in parameters.values())


def absolute(path: Path | str) -> str:
    return os.path.abspath(os.path.expanduser(path))


def slug(name: str) -> str:
    """A name that is safe in a path, a shell and a URL. Different names stay different."""
    safe = re.sub(r"[^A-Za-z0-9_-]+", "_", name).strip("-")[:60]
    return safe if safe == name and name else f"{safe}_{digest(name)[:6]}"


def unknown_key(key: object, keys: list[str]) -> InputError:
    if re.search("budget|timeout|seconds", str(key)):
        return InputError(f"unknown key {key!r}: did you mean 'time_limit' or 'max_playouts'?")
    return unknown("key", key, keys)


def validate(file: Path, given: dict[str, Any]) -> None:
    errors = jsonschema.Draft202012Validator(SCHEMA).iter_errors(given)
    for error in sorted(errors, key=lambda error: error.validator != "additionalProperties"):
        path = [str(key) for key in error.path]
        if len(path) > 1:
            del path[0]  # an experiment's name says enough, without "experiments"
        place = ", ".join([str(file), *path])
        if error.validator == "additionalProperties":
            key = next(key for key in error.instance if key not in error.schema["properties"])
            raise InputError(f"{place}: {unknown_key(key, list(error.schema['properties']))}")
        if error.validator != "required" and "description" in error.schema:
            expected = error.schema["description"]
            raise InputError(f"{place}: found {repr(error.instance)[:60]}, expected {expected}")
        raise InputError(f"{place}: {error.message[:200]}")


class Loader(yaml.SafeLoader):
    """Reads numbers as YAML 1.2 does and a date as text, and refuses a key that is given twice."""

    def compose_mapping_node(self, anchor: Any) -> Any:
        node, seen = super().compose_mapping_node(anchor), []
        for key, value in node.value:
            if key.value in seen:
                problem = f"the key {key.value!r} is given twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.append(key.value)
            for item in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                check_colons(key.value, item)
        return node

    def construct_decimal(self, node: yaml.ScalarNode) -> int:
        """YAML 1.1 reads 010 as 8."""
        is_decimal = re.fullmatch(r"[-+]?\d+", node.value)
        return int(node.value) if is_decimal else self.construct_yaml_int(node)


def check_colons(key: str, node: yaml.Node) -> None:
    """YAML 1.1 reads 1:10 in base 60, which suits a time and nothing else."""
    is_bare = isinstance(node, yaml.ScalarNode) and not node.style
    if not (is_bare and re.fullmatch(r"[-+]?\d+(:\d+)+(\.\d*)?", node.value)):
        return
    if key == "time_limit" and not node.tag.endswith("str"):
        notice(f"the time limit {node.value} is read as {yaml.safe_load(node.value)} seconds")
        return
    first, last, *step = node.value.split(":")
    example = "1..10" if step else f"{first}..{last}"
    problem = f"found {node.value}, expected a number, a range such as {example}, or text in quotes"
    raise yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark)


Loader.add_implicit_resolver(TAG + "int", re.compile(r"[-+]?\d+$"), None)
Loader.add_implicit_resolver(TAG + "float", FLOAT, None)
Loader.add_constructor(TAG + "int", Loader.construct_decimal)
Loader.add_constructor(TAG + "timestamp", lambda _, node: node.value)


def read_yaml(file: Path) -> dict[str, Any]:
    text = read_text(file).expandtabs(4)
    try:
        found = yaml.load(text, Loader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        hint = " (put a glob in quotes)" if "alias" in f"{error.context} {error.problem}" else ""
        raise InputError(f"{file}, line {line}: {error.problem}{hint}") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{file}: not YAML: {str(error).splitlines()[0]}") from None
    if not isinstance(found, dict):
        raise InputError(f"{file}: expected keys such as 'problem:' and 'instances:'")
    return found
