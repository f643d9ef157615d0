"""A thousandth of a degree of latitude is 111.2 m."""

from dataclasses import replace
from datetime import date

import pytest

from poa.eligibility.assessment import assess
from poa.eligibility.candidate import Neighbour

OTHER = Neighbour("q", "b", None, "Mill Co.", 0.01, 0, 100, 30_001, True)
HERE = {"latitude": 0, "longitude": 0, "site_radius_m": 100, "implementer": "mill co", "estimate_t": 30_000}


@pytest.mark.parametrize(
    ("other", "status"),
    [
        ({}, "fail"),  # 912 m between the boundaries
        ({"latitude": 0.011}, "pass"),  # 1,023 m
        ({"estimate_t": 30_000}, "pass"),
        ({"estimate_t": None}, "open"),
        ({"site_radius_m": None}, "open"),  # 1,012 m from its centre
        ({"implementer": "Other Co."}, "pass"),
        ({"small_scale": False}, "pass"),
        ({"programme": "P", "code": "A"}, "pass"),  # itself
    ],
)
def test_debundling(other, status, candidate, statuses):
    assert statuses(candidate("compost", **HERE), neighbours=[replace(OTHER, **other)])["debundling"] == status


@pytest.mark.parametrize(
    ("other", "status"),
    [
        ({"latitude": 0.0017}, "fail"),
        ({"latitude": 0.0019}, "pass"),
        ({"latitude": 0.001, "site_radius_m": None}, "open"),
        ({"latitude": 0, "site_radius_m": None}, "fail"),
        ({"latitude": None}, "pass"),
    ],
)
def test_sites_must_not_overlap(other, status, candidate, statuses):
    assert statuses(candidate(**HERE), neighbours=[replace(OTHER, **other)])["double_counting_site"] == status


def test_an_external_id_counts_in_any_programme(candidate, rows):
    row = rows(candidate(external_id="x-1"), neighbours=[replace(OTHER, external_id=" X-1")])["double_counting_id"]
    assert (row["status"], row["reason"]) == ("fail", "the external_id x-1 is also that of CPA b of programme q")


def test_candidates_are_checked_against_each_other_across_the_date_line(candidate, rows):
    east, west = (candidate(code=code, latitude=-17, longitude=lon) for code, lon in (("e", 180), ("w", -180)))
    assert "overlaps that of CPA w" in rows(east, west)["double_counting_site"]["reason"]


@pytest.mark.parametrize(("each_t", "status"), [(200, "pass"), (201, "fail")])
def test_a_crowd_is_added_up_in_full(each_t, status, programme, candidate):
    crowd = [
        candidate("compost", **HERE | {"code": f"c{n}", "latitude": n * 1e-5, "estimate_t": each_t}) for n in range(300)
    ]
    table = assess(programme, crowd, today=date(2014, 1, 1))
    assert table.filter(criterion="debundling")["status"].to_list() == [status] * 300
