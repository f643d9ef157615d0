"""Inputs that version 1 of the rules got wrong, with credits that were worked out apart from the product."""

from pathlib import Path

import pytest

from poa.offline import calculate_files

FAULTS = Path(__file__).parents[2] / "faults" / "tonnes"


@pytest.mark.parametrize(
    ("case", "through", "credits"),
    [
        ("blank-waste-type-in-sample", None, {"zeros": 4060, "blanks": 4060}),
        ("herd-column-blank", None, {"full": 1748, "cows-blank-after-january": 0}),
        ("higher-use-part-year", None, {"own-years": 0, "calendar-years": 0}),
        ("higher-use-part-year", "2021-12", {"own-years": 0, "calendar-years": 0}),
        ("idle-months-are-gaps", None, {"zeros": 13_833, "blanks": 13_833}),
        ("quarterly-waste-samples", None, {"monthly": 12_761, "quarterly": 12_761}),
    ],
)
def test_the_case_earns_what_it_should(case, through, credits):
    folder = FAULTS / case
    table = calculate_files(
        folder / "portfolio.yaml", sorted(folder.glob("*.csv")), through=through, by="vintage"
    ).table
    assert {cpa: table.filter(cpa=cpa)["credits"].sum() for cpa in credits} == credits
