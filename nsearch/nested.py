"""Runs one of the recursive algorithms at one level."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from nsearch.parallel import Guess, Workers
from nsearch.run import Found, Path, Run, best_of, listed


@dataclass(frozen=True)
class Nested:
    function: Callable[..., float]
    guess: Guess | None = None  # which sub-searches come next, for an algorithm that can share them
    answer_is_end: bool = False  # its answer is where it ends, not the first best state it saw
    codes: int = 1

    def __call__(self, run: Run, model: Any, level: int, prefix: Path = ()) -> Found:
        search = run.open(model, level, prefix, self.codes)
        arguments = (model, search, len(prefix), level, -math.inf)
        function = run.prepare(self.function, *arguments)
        if run.threads > 1 and level > 0 and self.guess:
            score = Workers(run, self, function, model, search).lead(*arguments)
        else:
            score = function(*arguments)
        run.close(search)
        tally, found = search.tally, best_of(search)
        if self.answer_is_end and not tally.over:
            found = Found(float(score), listed(search.path, tally.length))
        exhaustive = self.codes == 1 and level >= tally.deepest - len(prefix)
        return run.offer(model, found._replace(exhaustive=bool(exhaustive)))
