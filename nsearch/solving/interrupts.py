"""One interrupt returns the best so far. Another in the same place stops the loop around it."""

import inspect
import sys
from typing import Any

from nsearch.errors import Interrupted, notice

latest: list[Any] = [None]  # the place of the latest one


def allow_once(returned: str) -> None:
    """Raise on a second interrupt in the same run of a notebook's cell, or in the same caller."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    place = shell.execution_count if shell else inspect.stack(0)[2].frame
    if place == latest[0]:
        raise Interrupted("stopped by a second interrupt")
    latest[0] = place
    notice(f"interrupted, so this returns {returned}. Interrupt again to stop")
