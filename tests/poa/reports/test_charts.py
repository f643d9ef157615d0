from xml.etree import ElementTree

import pytest

from poa.reports.charts import bar_chart, credits_chart, line_chart, series_chart
from poa.reports.overview.credits import Tally
from poa.reports.overview.series import Series


def test_a_chart_is_an_image_that_says_what_it_shows():
    svg = ElementTree.fromstring(bar_chart("Credits", ["2015", "2016"], {"New": [1200, -5], "Old": [None, 7]}))

    assert (svg.get("role"), svg.get("aria-label"), svg.findtext("title")) == ("img", "Credits", "Credits")
    assert svg.findtext("desc") == "New: 1,200 in 2015; -5 in 2016. Old: 7 in 2016."
    assert {element.tag for element in svg.iter()} == {"svg", "title", "desc", "g", "rect", "path", "text"}


def test_a_long_series_is_told_by_its_extremes():
    svg = ElementTree.fromstring(line_chart("ER", [f"m{n}" for n in range(40)], {"New": [5] * 38 + [1, 9]}))

    assert svg.findtext("desc") == "New: lowest 1 in m38, highest 9 in m39."


def test_labels_stay_text():
    svg = ElementTree.fromstring(line_chart('"><b>', ["<b>", "x"], {"<i>": [1, 2], "y": [2, 1]}))

    assert not {"b", "i"} & {element.tag for element in svg.iter()}
    assert {"<b>", "<i>"} <= {element.text for element in svg.iter("text")}


def test_there_is_no_chart_of_nothing():
    assert bar_chart("Credits", ["2015"], {"New": [0]}) == line_chart("ER", [], {"New": []}) == ""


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
