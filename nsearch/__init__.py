"""Nested Search, Limited Discrepancy Search and their relatives, on four problems or on yours.

>>> import nsearch
>>> nsearch.solve("snake", 8, "lds", level=1).score
84.0

The public names are in `__init__.pyi`. Each is imported on first use, since Numba takes longer to
load than `nsearch --help` may.
"""

import sys

import lazy_loader

from nsearch.moved import Forwarder

__version__ = "1.1.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
sys.meta_path.append(Forwarder())
