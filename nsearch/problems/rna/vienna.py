"""ViennaRNA with a fixed energy model. Its global settings are neither used nor changed."""

import operator
import tempfile
from collections.abc import Callable
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any

import RNA
from RNA import _RNA

from nsearch.problems.rna.puzzle import partners

MODELS = {  # the parameters, and the treatment of dangling ends
    "turner1999": (RNA.cvar.parameter_set_rna_turner1999, 1),
    "turner2004": (RNA.cvar.parameter_set_rna_turner2004, 2),
}
# ViennaRNA's own defaults. `RNA.md` takes any that is left out from the global `RNA.cvar`.
SETTINGS = {
    **{"temperature": 37.0, "betaScale": 1.0, "pf_smooth": 1, "sfact": 1.07, "special_hp": 1},
    **{"noLP": 0, "noGU": 0, "noGUclosure": 0, "logML": 0, "gquad": 0, "energy_set": 0},
    **{"circ": 0, "circ_penalty": 1, "uniq_ML": 0, "backtrack": 1, "backtrack_type": "F"},
    **{"compute_bpp": 1, "max_bp_span": -1, "min_loop_size": 3, "window_size": -1},
    **{"oldAliEn": 0, "ribo": 0, "cv_fact": 1.0, "nc_fact": 1.0},
    **{"salt": 1.021, "saltMLLower": 6, "saltMLUpper": 24, "saltDPXInit": 99999},
    **{"saltDPXInitFact": -45.324, "helical_rise": 2.8, "backbone_length": 6.0},
}
NUDGE = 0.01  # kcal/mol: ViennaRNA's unit, so no two energies differ by less


@lru_cache(maxsize=16)
def mfe(sequence: str, energy: str) -> tuple[str, float]:
    """ViennaRNA's fold. It takes seconds on a long sequence, so the last few are kept."""
    structure, lowest = fold_compound(sequence, energy).mfe()
    return structure, round(lowest, 2)


def fold_compound(sequence: str, energy: str, options: int = RNA.OPTION_DEFAULT) -> Any:
    """An `RNA.fold_compound` with the model `energy`, for `mfe` and `eval_structure`."""
    details, tables = model(energy)
    compound = RNA.fold_compound(sequence, details, options)
    compound.params_subst(tables)
    return compound


@cache
def model(energy: str) -> tuple[Any, Any]:
    """The model's details and its energy tables, which only the global parameters can give."""
    parameters, dangles = MODELS[energy]
    details = RNA.md(dangles=dangles, **SETTINGS)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "users.par")
        RNA.params_save(str(file))
        users = file.read_text(), RNA.last_parameter_file() or ""
    *_, tables, _ = at_once(
        # The 2004 set leaves the energy of long loops as it was. It is meant to be that of 1999.
        partial(_RNA.params_load_from_string, MODELS["turner1999"][0], energy),
        partial(_RNA.params_load_from_string, parameters, energy),
        partial(_RNA.new_param, details),
        partial(_RNA.params_load_from_string, *users),
    )
    return details, tables


def at_once(*calls: Callable[[], Any]) -> list[Any]:
    """Call C functions with no Python code between them, so that no other thread gets a turn."""
    return list(map(operator.call, calls))


def tie(sequence: str, structure: str, energy: str) -> str | None:
    """Another structure with the energy of `structure`, which is the lowest, if there is one.

    Each pair and unpaired base of `structure` is made dearer by the least amount, so that any tie
    now wins. Many nudges together may let a worse structure win: then each half of them is tried.
    `subopt` would not do: it is inexact with dangles=1, and lists every tie, of maybe millions.
    """
    plain = fold_compound(sequence, energy, RNA.OPTION_EVAL_ONLY)
    lowest = plain.eval_structure(structure)
    groups = [[(i + 1, j + 1) for i, j in enumerate(partners(structure)) if j < 0 or i < j]]
    while groups:
        group, nudged = groups.pop(), fold_compound(sequence, energy)
        for i, j in group:
            if j:
                nudged.sc_add_bp(i, j, NUDGE)
            else:
                nudged.sc_add_up(i, NUDGE)
        other = nudged.mfe()[0]
        if other == structure:
            continue
        if plain.eval_structure(other) == lowest:
            return str(other)
        if half := len(group) // 2:
            groups += [group[:half], group[half:]]
    return None
