"""The bar that a search shows on standard error once it has run for a second."""

import math
import sys
from typing import Any, Self

from nsearch.run import NO_LIMIT, Run

DELAY = 1.0


def is_watched() -> bool:
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())


class Progress:
    def __init__(self, run: Run, title: str, seconds: float, shown: bool | None) -> None:
        self.run, self.title, self.seconds = run, title[:40], seconds
        self.shown = is_watched() if shown is None else shown
        self.bar: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self.bar is not None:
            self.bar.close()

    def update(self) -> None:
        run = self.run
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
