"""Charts as inline SVG, laid out by pygal. They hold no script or style, which the pages' policies would refuse.

The console's style sheet paints its charts by pygal's classes. The report's carry their colours as attributes, and
say in words what they show.
"""

from collections.abc import Mapping, Sequence
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import pygal  # type: ignore[import-untyped]
from markupsafe import Markup
from pygal.etree import etree  # type: ignore[import-untyped]
from pygal.style import Style  # type: ignore[import-untyped]

from poa.reports.number_text import measured, number, short
from poa.reports.overview.credits import Tally
from poa.reports.overview.series import Series

etree.to_etree()  # it would take lxml where that is installed, whose trees differ
Values = Mapping[str, Sequence[float | None]]
COLOURS = ("#1f4e79", "#a3adba", "#c9711f", "#3f8a5c")
"""Of the report's series, in order. They differ in lightness too, for print in grey."""
_MOST_LABELS, _MOST_STEPS = 10, 5
_UNDRAWN = {"defs", "desc", "title", ElementTree.Comment}
_ON_SCREEN = {
    "width": 480,
    "height": 250,
    "margin": 8,
    "show_legend": False,
    "max_scale": 6,
    "min_scale": 3,
    "js": [],
    "css": [],
    "value_formatter": short,
    "style": Style(label_font_size=13, major_label_font_size=13),
}
_IN_REPORT = {"width": 760, "height": 230, "margin": 20, "margin_left": 4, "max_scale": 6, "min_scale": 3}


def _drawn(chart: Any) -> Element:
    """Only what is drawn. A value's label becomes a title, which a browser shows on hover."""
    tree: Element = chart.render_tree()
    labels = set(tree.findall(".//desc[@class='label']"))
    for parent in list(tree.iter()):
        for name in ("style", "id"):
            parent.attrib.pop(name, None)
        parent[:] = [child for child in parent if child in labels or _is_drawn(child)]
    for label in labels:
        label.tag = "title"
    tree[:] = tree.findall("g")
    return tree


def _is_drawn(element: Element) -> bool:
    return element.tag not in _UNDRAWN and "tooltip-overlay" not in element.get("class", "")


def _image(tree: Element, title: str, attributes: dict[str, str]) -> Markup:
    tree.attrib = {"viewBox": tree.attrib["viewBox"], "role": "img", "aria-label": title, **attributes}
    return Markup(ElementTree.tostring(tree, "unicode", short_empty_elements=False))  # which escapes every label


def credits_chart(title: str, tallies: Mapping[Any, Tally], sideways: bool = False) -> Markup:
    """Each bar is what is issued with what is due on top, in front of a wider one for the estimate."""
    order = list(tallies)[::-1] if sideways else list(tallies)
    labels, shown = [str(key) for key in order], [tallies[key] for key in order]
    if sideways:
        chart = pygal.HorizontalBar(**_ON_SCREEN | {"max_scale": 4, "height": max(250, 30 * len(labels))})
        chart.config.truncate_label, chart.config.margin_right, chart.x_labels = 16, 24, labels
    else:
        chart = _along(pygal.Bar, labels, labels[:: -(-len(labels) // 8)])

    def bars(name: str, heights: list[float], figures: list[Any]) -> None:
        rows = zip(labels, heights, figures, strict=True)
        chart.add(name, [{"value": high, "label": f"{at}: {number(figure)} {name}"} for at, high, figure in rows])

    bars("estimated", [each.estimate_t or 0 for each in shown], [each.estimate_t for each in shown])
    bars("due", [each.issued + each.due for each in shown], [each.due for each in shown])
    bars("issued", [each.issued for each in shown], [each.issued for each in shown])
    tree = _drawn(chart)
    _overlay(tree, *(("y", "height") if sideways else ("x", "width")))
    return _image(tree, title, {"class": "chart credits"})


def series_chart(series: Series) -> Markup:
    months = series.months
    step = next(step for step in (1, 2, 3, 6, 12, 24, 60, 120, len(months)) if len(months) <= step * _MOST_STEPS)
    chart = _along(pygal.Line, months, months[::step])
    chart.config(allow_interruptions=True, include_x_axis=True, dots_size=2.5 if len(months) <= 72 else 1.2)
    chart.config.margin_right = 28
    for name, values in series.lines.items():
        points = zip(months, values, strict=True)
        chart.add(name, [{"value": value, "label": f"{at}: {name} = {measured(value)}"} for at, value in points])
    return _image(_drawn(chart), f"{series.title} by month", {"class": "chart monthly"})


def _along(kind: Any, labels: list[str], named: list[str]) -> Any:
    return kind(**_ON_SCREEN, x_labels=labels, x_labels_major=named, show_minor_x_labels=False, truncate_label=-1)


def _overlay(tree: Element, start: str, size: str) -> None:
    """pygal sets three series side by side, and cannot both stack and group them."""
    (plot,) = tree.findall(".//g[@class='plot']")
    groups = sorted((each for each in plot if "series" in each.attrib["class"]), key=lambda each: each.attrib["class"])
    plot[:] = [*(each for each in plot if each not in groups), *groups]  # sideways, it draws the last series first
    series = [list(group.iter("rect")) for group in groups]
    for bars in zip(*series, strict=True):
        breadth = float(bars[1].attrib[size])
        middle = float(bars[1].attrib[start]) + breadth / 2
        for bar, share in zip(bars, (2.9, 1.8, 1.8), strict=True):
            wide = min(breadth, 28) * share
            bar.attrib |= {start: f"{middle - wide / 2:.1f}", size: f"{wide:.1f}"}


def bar_chart(title: str, labels: Sequence[str], series: Values, stacked: bool = False) -> Markup:
    return _painted(pygal.StackedBar if stacked else pygal.Bar, title, labels, series)


def line_chart(title: str, labels: Sequence[str], series: Values) -> Markup:
    """A line breaks where its value is None."""
    options = {"allow_interruptions": True, "include_x_axis": True, "dots_size": 2 if len(labels) <= 60 else 1}
    return _painted(pygal.Line, title, labels, series, **options)


def _painted(kind: Any, title: str, labels: Sequence[str], series: Values, **options: Any) -> Markup:
    if not any(value for values in series.values() for value in values):
        return Markup()
    chart = kind(js=[], css=[], legend_at_bottom=True, legend_at_bottom_columns=4, **_IN_REPORT, **options)
    chart.show_legend = len(series) > 1
    chart.value_formatter = lambda value: f"{value:,.0f}" if value == int(value) else f"{value:,.2f}"
    chart.truncate_label = chart.truncate_legend = -1
    every = -(-len(labels) // _MOST_LABELS)
    chart.x_labels = [label if index % every == 0 else "" for index, label in enumerate(labels)]
    for name, values in series.items():
        chart.add(name, list(values))
    root = _drawn(chart)
    _paint(root, COLOURS[0], ())
    for tag, text in (("desc", _in_words(labels, series)), ("title", title)):
        root.insert(0, Element(tag))
        root[0].text = text
    return _image(root, title, {"font-size": "11"})


def _in_words(labels: Sequence[str], series: Values) -> str:
    sentences = []
    for name, values in series.items():
        points = [(value, label) for label, value in zip(labels, values, strict=True) if value is not None]
        if len(points) > _MOST_LABELS:
            (low, lowest), (high, highest) = min(points), max(points)
            sentences.append(f"{name}: lowest {low:,.0f} in {lowest}, highest {high:,.0f} in {highest}.")
        elif points:
            sentences.append(f"{name}: {'; '.join(f'{value:,.0f} in {label}' for value, label in points)}.")
    return " ".join(sentences)


def _paint(element: Element, colour: str, around: tuple[str, ...]) -> None:
    """Turns pygal's classes into attributes."""
    classes = (*around, *element.attrib.pop("class", "").split())
    colour = next((COLOURS[int(c[6:]) % len(COLOURS)] for c in classes if c.startswith("color-")), colour)
    if element.tag == "text":
        anchor = "end" if "y" in classes else "middle" if "x" in classes else "start"
        element.attrib |= {"fill": "#333", "text-anchor": anchor}
    elif element.tag == "path":
        grid = "none" if "x" in classes else "#dde1e6" if "guide" in classes else "#777"
        line = {"stroke": grid} if "axis" in classes else {"stroke": colour, "stroke-width": "2"}
        element.attrib |= {"fill": "none", **line}
    elif element.tag in ("rect", "circle"):
        element.set("fill", "none" if "background" in classes else colour)
    for child in element:
        _paint(child, colour, classes)
