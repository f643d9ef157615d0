from datetime import datetime

import polars as pl

from poa.readings.changes import Change, compare
from poa.readings.frame import DAY, KEYS, MONTH, combine


def flows(upload, step, values):
    """`values` by month of 2021, or by day of its January."""
    rows = [
        ("A", datetime(2021, 1, at) if step else datetime(2021, at, 1), step, upload, 0, at + 1, value)
        for at, value in values.items()
    ]
    return pl.DataFrame(rows, {**KEYS, "flow_m3": pl.Float64}, orient="row")


def counts(changes):
    return changes.added, changes.changed, changes.unchanged, changes.replaced


def test_everything_is_added_to_an_empty_store():
    assert counts(compare(combine([]), flows(0, MONTH, {1: 10, 2: 11}))) == (2, 0, 0, 0)


def test_values_are_compared_with_those_that_stand():
    stored = combine([flows(1, MONTH, {1: 9, 2: 11, 3: 12}), flows(2, MONTH, {1: 10})])
    changes = compare(stored, flows(0, MONTH, {1: 10, 2: 13, 3: None, 4: 12}))
    assert counts(changes) == (1, 1, 1, 0)
    assert changes.changes == [Change("A", "flow_m3", datetime(2021, 2, 1), 11, 13, MONTH)]
    assert changes.warnings.kept == []


def test_days_replace_a_month_and_the_answer_says_so():
    changes = compare(flows(1, MONTH, {1: 310, 2: 280}), flows(0, DAY, {5: 10, 6: 10}))
    assert counts(changes) == (2, 0, 0, 1)
    assert changes.changes == [Change("A", "flow_m3", datetime(2021, 1, 1), 310, None, MONTH)]
    assert "2021-01 by the day replaces what was stored by the month" in changes.warnings.kept[0].message


def test_a_month_replaces_its_days():
    changes = compare(flows(1, DAY, {5: 10, 6: 10}), flows(0, MONTH, {1: 310}))
    assert (counts(changes), len(changes.warnings.kept)) == ((1, 0, 0, 2), 1)


def test_a_value_far_from_the_history_is_reported():
    stored = flows(1, MONTH, {1: 100, 2: 110, 3: 90, 4: 100})
    [warning] = compare(stored, flows(0, MONTH, {5: 130, 6: 100_000}), ["june.csv"]).warnings.kept
    assert (warning.file, warning.row, warning.cpa) == ("june.csv", 7, "A")
    assert "usual 100 m3" in warning.message
