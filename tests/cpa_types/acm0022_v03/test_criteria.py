from datetime import date

import pytest

from poa.eligibility.assessment import assess
from poa.portfolio.specs import ProgrammeSpec
from tests.support.calculation import INCINERATOR, WASTE_COMPOSTER
from tests.support.findings import candidate


def statuses(plant, rules=None, **fields):
    programme = ProgrammeSpec(code="p", start="2005-01-01", rules=rules or {})
    rows = assess(programme, [candidate(plant, **fields)], today=date(2015, 1, 1))
    return dict(rows.select("criterion", "status").iter_rows())


@pytest.mark.parametrize(
    ("ground", "fields", "expected"),
    [
        ("least_developed_country", {"country": "Nepal"}, {"least_developed_country": "pass"}),
        ("least_developed_country", {"country": "TH"}, {"least_developed_country": "fail"}),
        ("least_developed_country", {}, {"least_developed_country": "open"}),
        (
            "least_developed_country",
            {"country": "NP", "rules": {"least_developed_countries": ["KH"]}},
            {"least_developed_country": "fail"},
        ),
        ("low_collection", {"facts": {"collection_coverage_pct": 49}}, {"collection_coverage": "pass"}),
        ("low_collection", {"facts": {"collection_coverage_pct": 50}}, {"collection_coverage": "fail"}),
        (
            "no_segregation",
            {"facts": {"collection_coverage_pct": 80}},
            {"collection_coverage": "pass", "no_segregation": "open"},
        ),
        ("no_gate_fee", {"facts": {"dumped_pct": 79}}, {"no_gate_fee": "open", "dumped_share": "fail"}),
        (
            "little_composting",
            {"facts": {"composted_pct": 2, "dumped_pct": 80}},
            {"composted_share": "fail", "dumped_share": "pass"},
        ),
    ],
)
def test_a_ground_of_para_25_takes_the_place_of_the_analysis(ground, fields, expected):
    found = statuses(WASTE_COMPOSTER.set(automatic_additionality=ground), **fields)
    assert {name: found[name] for name in expected} == expected
    assert not {"additionality", "baseline_scenario", "common_practice"} & found.keys()


def test_with_no_ground_additionality_must_be_shown():
    found = statuses(WASTE_COMPOSTER, country="NP")
    assert (found["additionality"], "least_developed_country" in found) == ("open", False)


@pytest.mark.parametrize(
    ("scenarios", "status"), [(["M3", "P6"], "pass"), (["M2", "P6"], "fail"), (["M3", "P5"], "fail"), (["M3"], "open")]
)
def test_the_baseline_must_be_one_of_para_4_and_agree_with_the_parameters(scenarios, status):
    alternatives = [
        {"name": "landfill", "role": "current", "scenarios": scenarios},
        {"name": "plant", "role": "project", "scenarios": ["M1", "P1"], "ruled_out_by_barrier": "No bank will lend"},
    ]
    assert statuses(INCINERATOR, baseline={"alternatives": alternatives})["baseline_scenario"] == status
