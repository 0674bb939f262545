from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = Path(__file__).parents[1] / "notebooks"


@pytest.mark.parametrize(
    ("name", "printed", "charts"),
    [("1-first-campaign", "{'optimal': 18}", 0), ("2-savings-study", "D5", 1), ("3-comparing-solvers", "0 rows", 1)],
)
def test_a_notebook_runs_on_shipped_data(tmp_path, name, printed, charts):
    notebook = nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4)
    NotebookClient(notebook, timeout=500, resources={"metadata": {"path": str(tmp_path)}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any(printed in output.get("text", output.get("data", {}).get("text/plain", "")) for output in outputs)
    assert sum("image/png" in output.get("data", {}) for output in outputs) == charts
