"""JupyterLab's settings under `make lab`. overrides.json shows a page of the manual rendered."""

from pathlib import Path

HERE = Path(__file__).resolve().parent

c = get_config()  # type: ignore[name-defined]  # noqa: F821
c.ServerApp.root_dir = str(HERE.parent.parent)
c.LabApp.default_url = "/lab/tree/notebooks/00_verdict.ipynb"
c.LabApp.app_settings_dir = str(HERE)
