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
            from tqdm import tqdm

            bounded = self.seconds < math.inf or run.max_playouts < NO_LIMIT
            layout = "{l_bar}{bar}| {elapsed}{postfix}" if bounded else "{desc}: {elapsed}{postfix}"
            self.bar = tqdm(desc=self.title, total=1, leave=False, bar_format=layout)
        score, playouts = run.glance()
        self.bar.n = min(1, max(run.seconds / self.seconds, playouts / run.max_playouts))
        self.bar.set_postfix_str(f"best {score:.10g}, {playouts:,} playouts")
