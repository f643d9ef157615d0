"""Sorts CPAs into groups that share their equations."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from cpa_types.engine.conditions import Features, Unset
from cpa_types.engine.evaluation import Batch, Evaluation
from cpa_types.engine.graph import Graph, build_graph
from cpa_types.engine.methodology import Methodology
from cpa_types.engine.terms import Grid, Ref
from cpa_types.rules import methodology_under, scope_class
from poa.calculation.site import MonitoringPlan, Site
from poa.calculation.timeline import Timeline
from poa.errors import Problem
from poa.months import month_of


@dataclass
class Group:
    methodology: Methodology
    features: tuple[Features, ...]
    """For each span."""
    plan: MonitoringPlan
    sites: list[Site] = field(default_factory=list)

    def exclusions(self) -> list[str]:
        return list(dict.fromkeys(e.reason for of_span in self.features for e in self.methodology.exclusions(of_span)))

    def graph(self, reported: Iterable[str] = (), details: Iterable[str] = ()) -> Graph:
        return _graph(
            self.methodology, self.features, frozenset(reported), frozenset(details), self.plan.required_readings
        )

    def numbers(self) -> list[dict[str, Grid]]:
        return [
            {
                name: np.array([[site.spans[index].parameters[name] for site in self.sites]], dtype=np.float64)
                for name, value in span.parameters.items()
                if isinstance(value, float)
            }
            for index, span in enumerate(self.sites[0].spans)
        ]

    def cut(self, size: int) -> list["Group"]:
        return [replace(self, sites=self.sites[at : at + size]) for at in range(0, len(self.sites), size)]


@lru_cache(maxsize=1024)
def _graph(
    of: Methodology,
    features: tuple[Features, ...],
    reported: frozenset[str],
    details: frozenset[str],
    required: tuple[str, ...],
) -> Graph:
    return build_graph([scope_class(of)(of, of_span, reported, details, required) for of_span in features])


def group_sites(sites: Iterable[Site]) -> list[Group]:
    groups: dict[Hashable, Group] = {}
    for site in sites:
        methodology = methodology_under(site.rules, site.methodology)
        key = tuple([methodology.features(span.parameters) for span in site.spans])
        if (group := groups.get((methodology, key, site.plan))) is None:
            group = groups[methodology, key, site.plan] = Group(methodology, key, site.plan)
        group.sites.append(site)
    return list(groups.values())


def parameter_faults(sites: Iterable[Site]) -> list[Problem]:
    """What is wrong whatever the readings. A parameter that is merely unset may yet be given, or never needed."""
    spans = (
        site if len(site.spans) == 1 else replace(site, spans=(replace(span, opens_period=True),))
        for site in sites
        for span in site.spans
    )
    faults: list[tuple[str, str]] = []
    for group in group_sites(spans):
        faults += [(site.code, reason) for reason in group.exclusions() for site in group.sites]
        try:
            graph = group.graph()
        except Unset:
            continue
        timeline = Timeline(group.sites, np.array([month_of(site.first_day) for site in group.sites]))
        evaluation = Evaluation(graph, Batch(timeline.calendar, {}, {}, group.numbers()))
        for rule in graph.rules:
            if rule.severity == "refuse":
                broken = np.flatnonzero(evaluation.grid(Ref(rule.name))[0] > 0)
                faults += [(group.sites[c].code, f"{rule.meaning} ({rule.source})") for c in broken]
    return [Problem(message, cpa=code, field="parameters") for code, message in dict.fromkeys(faults)]
