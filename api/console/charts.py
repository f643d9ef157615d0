"""Charts, laid out by pygal and painted by the console's stylesheet, since the policy allows no inline style."""

from collections.abc import Mapping
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import pygal  # type: ignore[import-untyped]
from markupsafe import Markup
from pygal.etree import etree  # type: ignore[import-untyped]
from pygal.style import Style  # type: ignore[import-untyped]

from api.console.formats import measured, number, short
from poa.reports.overview.credits import Tally
from poa.reports.overview.series import Series

etree.to_etree()  # it would take lxml where that is installed, whose trees differ
_OPTIONS = {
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
_MOST_LABELS = 6
_UNUSED = {"defs", "desc", ElementTree.Comment}


def credits_chart(title: str, tallies: Mapping[Any, Tally], sideways: bool = False) -> Markup:
    """Each bar is what is issued with what is due on top, in front of a wider one for the estimate."""
    order = list(tallies)[::-1] if sideways else list(tallies)
    labels, shown = [str(key) for key in order], [tallies[key] for key in order]
    if sideways:
        chart = pygal.HorizontalBar(**_OPTIONS | {"max_scale": 4, "height": max(250, 30 * len(labels))})
        chart.config.truncate_label, chart.config.margin_right, chart.x_labels = 16, 24, labels
    else:
        chart = _along(pygal.Bar, labels, labels[:: -(-len(labels) // 8)])

    def bars(name: str, heights: list[float], figures: list[Any]) -> None:
        rows = zip(labels, heights, figures, strict=True)
        chart.add(name, [{"value": high, "label": f"{at}: {number(figure)} {name}"} for at, high, figure in rows])

    bars("estimated", [each.estimate_t or 0 for each in shown], [each.estimate_t for each in shown])
    bars("due", [each.issued + each.due for each in shown], [each.due for each in shown])
    bars("issued", [each.issued for each in shown], [each.issued for each in shown])
    tree = chart.render_tree()
    _overlay(tree, *(("y", "height") if sideways else ("x", "width")))
    return _inline(tree, title, "credits")


def series_chart(series: Series) -> Markup:
    months = series.months
    step = next(step for step in (1, 2, 3, 6, 12, 24, 60, 120, len(months)) if len(months) <= step * (_MOST_LABELS - 1))
    chart = _along(pygal.Line, months, months[::step])
    chart.config(allow_interruptions=True, include_x_axis=True, dots_size=2.5 if len(months) <= 72 else 1.2)
    chart.config.margin_right = 28
    for name, values in series.lines.items():
        points = zip(months, values, strict=True)
        chart.add(name, [{"value": value, "label": f"{at}: {name} = {measured(value)}"} for at, value in points])
    return _inline(chart.render_tree(), f"{series.title} by month", "monthly")


def _along(kind: Any, labels: list[str], named: list[str]) -> Any:
    return kind(**_OPTIONS, x_labels=labels, x_labels_major=named, show_minor_x_labels=False, truncate_label=-1)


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


def _inline(tree: Element, title: str, kind: str) -> Markup:
    for label in tree.findall(".//desc[@class='label']"):
        label.tag = "title"  # which a browser shows on hover, with no script
    for parent in list(tree.iter()):
        parent.attrib.pop("style", None)
        parent[:] = [child for child in parent if child.tag not in _UNUSED]
    tree[:] = tree.findall("g")
    tree.attrib = {"viewBox": tree.attrib["viewBox"], "class": f"chart {kind}", "role": "img", "aria-label": title}
    return Markup(ElementTree.tostring(tree, encoding="unicode"))  # which escapes every label
