"""What a search shows on standard error once it has compiled, or run, for a second."""

import math
import os
import sys
import time
from typing import Any, Self

from nsearch.compiling.kernels import BUILDING
from nsearch.engine.run import NO_LIMIT, Run
from nsearch.errors import notice

DELAY = 1.0


def is_watched() -> bool:
    has_screen = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
    return has_screen and not os.environ.get("TQDM_DISABLE")


class CellLine:
    """Stands for a terminal's last line in Jupyter, where erased text would leave a blank strip."""

    handle: Any = None

    def write(self, text: str) -> None:
        from IPython.display import display

        shown = {"text/plain": text.strip()}
        if self.handle:
            self.handle.update(shown, raw=True)
        elif text.strip():
            self.handle = display(shown, raw=True, display_id=True)


def new_bar(**settings: Any) -> Any:
    """A progress bar that leaves nothing behind."""
    from tqdm import tqdm

    has_kernel = {"ipykernel", "IPython"} <= sys.modules.keys()
    in_jupyter = has_kernel and sys.modules["IPython"].get_ipython()
    return tqdm(file=CellLine() if in_jupyter else None, leave=False, **settings)


class Progress:
    def __init__(self, run: Run, title: str, seconds: float, shown: bool | None) -> None:
        self.run, self.title, self.seconds = run, title[:40], seconds
        self.shown = is_watched() if shown is None else shown
        self.bar: Any = None
        self.tells = shown is not False and not os.environ.get("TQDM_DISABLE")
        self.idle_since = time.monotonic()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self.bar is not None:
            self.bar.close()

    def update(self) -> None:
        run = self.run
        if not BUILDING:
            self.idle_since = time.monotonic()
        elif self.tells and time.monotonic() - self.idle_since > DELAY:
            notice("compiling this search, which may take half a minute. Later runs will reuse it")
            self.tells = False
        if not self.shown or run.seconds < DELAY:
            return
        if self.bar is None:
            bounded = self.seconds < math.inf or min(run.max_playouts, run.max_nodes) < NO_LIMIT
            layout = "{l_bar}{bar}| {elapsed}{postfix}" if bounded else "{desc}: {elapsed}{postfix}"
            self.bar = new_bar(desc=self.title, total=1, bar_format=layout)
        score, playouts = run.glance()
        spent = (run.seconds / self.seconds, playouts / run.max_playouts, run.nodes / run.max_nodes)
        self.bar.n = min(1, max(spent))
        self.bar.set_postfix_str(f"best {score:.10g}, {playouts:,} playouts")
