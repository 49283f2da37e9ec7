"""Settings that all the tests share."""

import os
import signal
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from nsearch import datasets
from nsearch.cli import collect_garbage_rarely

collect_garbage_rarely()
pytest.register_assert_rewrite("helpers")
ROOT = Path(__file__).parent
MIRRORS = os.pathsep.join(str((ROOT / mirror).resolve()) for mirror in datasets.mirrors())
RESULTS = tempfile.TemporaryDirectory()  # so that no test sees this machine's records
os.environ.update(NSEARCH_OFFLINE="1", NSEARCH_DATA=MIRRORS, NSEARCH_RESULTS=RESULTS.name)
os.environ.pop("TQDM_DISABLE", None)  # some tests look for a bar
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits "ignore"

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_configure(config):
    config.addinivalue_line("markers", "benchmark_files: needs the public benchmark files")


def pytest_collection_modifyitems(items):
    # The longest file goes first and short ones last, so that the workers end together.
    items.sort(key=lambda item: item.path.parent.name in ("problems", "report"))
    items.sort(key=lambda item: item.path.name != "test_workflow.py")
    if not datasets.missing(datasets.CHECKSUMS):
        return
    skip = pytest.mark.skip(reason="the benchmark files are missing: see docs/data.md")
    for item in items:
        if item.get_closest_marker("benchmark_files"):
            item.add_marker(skip)


@pytest.fixture
def eager_threads(monkeypatch):
    """Share even the smallest search between threads or processes."""
    for name in ("WORTH_A_THREAD", "WORTH_A_PROCESS"):
        monkeypatch.setattr(f"nsearch.engine.threads.{name}", 0)
    monkeypatch.setattr("nsearch.engine.walker.WORTH_STARTING_PROCESSES", 0)
