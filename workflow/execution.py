"""Executes a notebook with papermill, on this very Python."""

import json
import os
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat
import papermill

from nsearch.errors import InputError, SolutionError, StoreError
from nsearch.files import write_atomically

ATTEMPTS = 3  # kernels that start together can race for a port
FIRST_LINES = (
    "__import__('nsearch.cli').cli.collect_garbage_rarely()",
    "__import__('matplotlib').rcdefaults()",  # a user's matplotlibrc would change the figures
)
OUR_ERRORS = {"MissingDataError": InputError} | {e.__name__: e for e in (InputError, SolutionError)}


def execute(source: Path, target: Path, parameters: dict[str, Any]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        # The notebook's own kernel is whatever `python3` means on this machine.
        argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        argv += [f"--IPKernelApp.exec_lines={line}" for line in FIRST_LINES]
        # A user's IPython start-up files would change the figures.
        personal = {"IPYTHONDIR": folder, "PYTHONSTARTUP": ""}
        kernel = {"argv": argv, "display_name": "nsearch", "language": "python", "env": personal}
        write_atomically(Path(folder, "kernels/nsearch/kernel.json"), json.dumps(kernel))
        os.environ.update(JUPYTER_PATH=folder, TQDM_DISABLE="1")
        notebook = run(source, parameters)
    notebook.metadata = nbformat.read(source, 4).metadata
    notebook.metadata["nsearch"] = parameters
    write_atomically(target, nbformat.writes(notebook))


def run(source: Path, parameters: dict[str, Any], attempts: int = ATTEMPTS) -> Any:
    try:
        return papermill.execute_notebook(
            str(source), None, parameters, kernel_name="nsearch", progress_bar=False
        )
    except papermill.PapermillExecutionError as error:
        if error.ename == StoreError.__name__:
            sys.exit(f"Error: {error.evalue}")
        if error.ename in OUR_ERRORS:
            raise OUR_ERRORS[error.ename](f"{source}: {error.evalue}") from None
        raise
    except RuntimeError as error:
        if attempts == 1 or "Kernel" not in str(error):
            raise
        return run(source, parameters, attempts - 1)
