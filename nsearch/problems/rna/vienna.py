"""ViennaRNA's energy models. Its parameters are global to the process, so they are set here."""

from typing import Any

import RNA

MODELS = {
    "turner1999": (RNA.params_load_RNA_Turner1999, 1),
    "turner2004": (RNA.params_load_RNA_Turner2004, 2),
}
loaded: dict[str, Any] = {}


def details(energy: str, reload: bool = False) -> Any:
    """Load the parameters of `energy`, and give the model details that go with them."""
    if reload or energy not in loaded:
        load, dangles = MODELS[energy]
        load()
        loaded.clear()
        loaded[energy] = RNA.md(dangles=dangles)
    return loaded[energy]
