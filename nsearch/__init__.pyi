from .compiling.marks import compiled as compiled
from .datasets import fetch as fetch
from .engine.node import Node as Node
from .engine.scratch import scratch as scratch
from .errors import InputError as InputError
from .experiments.frames import grid as grid
from .experiments.survey import survey as survey
from .problems import load as load
from .problems.rna.folding.fold import fold as fold
from .report.comparison import compare as compare
from .solving.diagnosis import check_problem as check_problem
from .solving.result import Result as Result
from .solving.solve import solve as solve

__version__: str
