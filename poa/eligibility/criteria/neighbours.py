"""Double counting and debundling: what a CPA's neighbours say about it."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from cpa_types.eligibility import common
from cpa_types.eligibility.criterion import Criterion, Verdict, shown
from cpa_types.eligibility.proximity import Near, near, places
from cpa_types.tools.small_scale import LIMIT_T
from poa.eligibility.candidate import Candidate, Neighbour
from poa.names import bare

SAME_PLACE_M = 1.0
DEBUNDLING_M = 1000.0
_ROUNDING_T = 1e-6
ASSUMED_RADIUS_M = 50.0
"""For a site that gives none. It can leave a criterion open, but never fails one."""
CROWD = 100
"""Past this many neighbours, a search stops as soon as its outcome is certain."""

Found = Iterator[tuple[int, Verdict]]
"""By position among the candidates."""


def judge_neighbours(
    programme: str, candidates: Sequence[Candidate], neighbours: Sequence[Neighbour], estimates: Mapping[str, float]
) -> list[tuple[Criterion, dict[int, Verdict]]]:
    own = [_as_neighbour(programme, candidate, estimates) for candidate in candidates]
    taken = {(programme.lower(), site.code.lower()) for site in own}
    sites = own + [site for site in neighbours if (site.programme.lower(), site.code.lower()) not in taken]
    checks = ((common.SAME_ID, _same_id), (common.SAME_SITE, _same_site), (common.DEBUNDLING, _debundling))
    return [(criterion, dict(check(sites, len(own)))) for criterion, check in checks]


def _as_neighbour(programme: str, candidate: Candidate, estimates: Mapping[str, float]) -> Neighbour:
    cpa, small_scale = candidate.cpa, candidate.cpa_type.methodology.small_scale
    place = (cpa.latitude, cpa.longitude, cpa.site_radius_m)
    return Neighbour(
        programme, cpa.code, cpa.external_id, cpa.implementer, *place, estimates.get(cpa.code), small_scale
    )


def _named(other: Neighbour, beside: Neighbour, count: float) -> str:
    programme = f" of programme {other.programme}" if other.programme != beside.programme else ""
    more = " and many more" if count >= CROWD else f" and {count - 1:.0f} more" if count > 1 else ""
    return f"CPA {other.code}{programme}{more}"


def _same_id(sites: list[Neighbour], asked: int) -> Found:
    holders: dict[str, list[int]] = {}
    for index, site in enumerate(sites):
        # Punctuation stays: 1-12 and 11-2 are two ids.
        if key := "".join((site.external_id or "").casefold().split()):
            holders.setdefault(key, []).append(index)
    for sharing in holders.values():
        for index in (index for index in sharing if index < asked):
            site, other = sites[index], sites[sharing[-1] if index == sharing[0] else sharing[0]]
            value = site.external_id or ""
            if len(sharing) == 1:
                yield index, Verdict("pass", value, f"no other CPA has the external_id {value}")
            else:
                others = _named(other, site, len(sharing) - 1)
                yield index, Verdict("fail", value, f"the external_id {value} is also that of {others}")


class _Survey:
    """Who is within a gap of each site asked about: surely, and possibly if radii are missing."""

    def __init__(
        self, sites: list[Neighbour], groups: dict[int, int], asked: int, gap_m: float, limit_t: float
    ) -> None:
        """`groups` has the sites to look at, by their position and in order. Only those of one group can be near."""
        self._sites = [sites[index] for index in groups]
        self.asked = [index for index in groups if index < asked]
        rows = [(site.latitude, site.longitude, site.site_radius_m, site.estimate_t) for site in self._sites]
        latitude, longitude, radius, estimate = np.array(rows, dtype=np.float64).reshape(-1, 4).T
        points = places(latitude, longitude, np.array(list(groups.values()), dtype=np.float64))
        weights = np.column_stack([np.ones(len(rows)), np.nan_to_num(estimate).clip(0), np.isnan(estimate)])
        search = partial(
            near, weights=weights, gap_m=gap_m, asked=len(self.asked), enough=np.array([CROWD, limit_t, -1])
        )
        self.sure = self.possible = search(points, np.nan_to_num(radius))
        if np.isnan(radius).any():
            self.possible = search(points, np.nan_to_num(radius, nan=ASSUMED_RADIUS_M))

    def others(self, found: Near, row: int) -> str:
        """Empty if there are none."""
        other = found.other[row]
        return _named(self._sites[other], self._sites[row], found.totals[row, 0] - 1) if other >= 0 else ""


def _is_placed(site: Neighbour) -> bool:
    return site.latitude is not None and site.longitude is not None


def _same_site(sites: list[Neighbour], asked: int) -> Found:
    placed = {index: 0 for index, site in enumerate(sites) if _is_placed(site)}
    unplaced = Verdict("open", "", "needs latitude and longitude")
    yield from ((index, unplaced) for index in range(asked) if index not in placed)
    survey = _Survey(sites, placed, asked, SAME_PLACE_M, limit_t=-1)
    for row, index in enumerate(survey.asked):
        place = f"{sites[index].latitude}, {sites[index].longitude}"
        if others := survey.others(survey.sure, row):
            yield index, Verdict("fail", place, f"the site at {place} overlaps that of {others}")
        elif others := survey.others(survey.possible, row):
            reason = f"the site at {place} may overlap that of {others}; each needs site_radius_m"
            yield index, Verdict("open", place, reason)
        else:
            yield index, Verdict("pass", place, f"no other CPA's site overlaps that at {place}")


def _debundling(sites: list[Neighbour], asked: int) -> Found:
    implementers: dict[str, int] = {}
    groups = {}
    for index, site in enumerate(sites):
        if site.small_scale and _is_placed(site) and (name := bare(site.implementer or "")):
            groups[index] = implementers.setdefault(name, len(implementers))
        elif site.small_scale and index < asked:
            yield index, Verdict("open", "", "needs implementer, latitude and longitude")
    survey = _Survey(sites, groups, asked, DEBUNDLING_M, LIMIT_T + _ROUNDING_T)
    yield from ((index, _judge_bundle(survey, row)) for row, index in enumerate(survey.asked))


def _judge_bundle(survey: _Survey, row: int) -> Verdict:
    if not (possible := survey.others(survey.possible, row)):
        return Verdict("pass", "", "its implementer has no other small-scale CPA within 1 km")
    least, most = (round(float(found.totals[row, 1]), 6) for found in (survey.sure, survey.possible))

    def together(others: str, total: float) -> str:
        return f"with {others}, of the same implementer and within 1 km, the estimate is {shown(total)} t a year"

    if least > LIMIT_T and (sure := survey.others(survey.sure, row)):
        bound = " or more" * bool(survey.sure.totals[row, 0] > CROWD or survey.sure.totals[row, 2])
        return Verdict("fail", shown(least), f"{together(sure, least)}{bound}, which is over {LIMIT_T:,}")
    if survey.possible.totals[row, 2]:
        return Verdict("open", "", f"its implementer has {possible} within 1 km; each of them needs an estimate")
    if most > LIMIT_T:
        reason = f"{possible} may be within 1 km, for over {LIMIT_T:,} t a year in all; each needs site_radius_m"
        return Verdict("open", "", reason)
    return Verdict("pass", shown(most), f"{together(possible, most)}, which is at most {LIMIT_T:,}")
