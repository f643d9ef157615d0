from xml.etree import ElementTree

import pytest

from api.console.charts import credits_chart, series_chart
from api.console.formats import measured, short, tonnes
from poa.reports.overview.credits import Tally
from poa.reports.overview.series import Series


def bars(chart, size):
    groups = [group for group in ElementTree.fromstring(chart).iter("g") if group.get("class") == "bar"]
    return {group.findtext("title"): float(group.find("rect").get(size, 0)) for group in groups}


@pytest.mark.parametrize(("sideways", "size"), [(False, "height"), (True, "width")])
def test_what_is_due_stands_on_what_is_issued(sideways, size):
    found = bars(credits_chart("", {"x": Tally(100, 200, 400, 300), "<y>": Tally(50, 0, None, 0)}, sideways), size)
    assert [name.split()[-1] for name in found] == ["estimated"] * 2 + ["due"] * 2 + ["issued"] * 2  # back to front
    unit = found["x: 100 issued"] / 100
    drawn = [found[name] / unit for name in ("x: 200 due", "x: 400 estimated", "<y>: 50 issued", "<y>: – estimated")]
    assert drawn == pytest.approx([300, 400, 50, 0])


@pytest.mark.parametrize("values", [[0.0], [1.0, 1.0], [-5.0, None, 3.0], [0.0] * 400])
def test_any_series_can_be_drawn(values):
    chart = series_chart(Series("T", "x", "t", "", [f"m{n}" for n in range(len(values))], {"x": values}))
    assert chart.count("<circle") == sum(value is not None for value in values)


def test_nothing_but_zeros_can_be_drawn():
    assert 'aria-label="Credits"' in credits_chart("Credits", {2015: Tally(0, 0, None, 0)})


def test_numbers_are_spelt_for_people():
    assert [measured(n) for n in (1234567.891, 0.000012345, 20.0, None)] == ["1,234,568", "0.000012345", "20", "–"]
    assert [tonnes(-0.001), tonnes(-1234.5), short(2_500_000), short(0.30000000004)] == [
        "0.00",
        "−1,234.50",
        "2.5 M",
        "0.3",
    ]
