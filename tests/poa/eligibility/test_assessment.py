from datetime import date

import pytest

from cpa_types.eligibility.criterion import FieldTest
from poa.eligibility.assessment import assess
from poa.eligibility.criteria.checklist import items_of, lapses_on
from poa.eligibility.criteria.programme_checks import renewal_faults
from poa.eligibility.criteria.required_statements import statement_ids
from poa.eligibility.criteria.values import is_fact

KINDS = ["lagoon", "old-lagoon", "manure", "wastewater", "compost"]
FACTS = {
    "solids_dry_matter_pct": 25,
    "separation_hours": 2,
    "solids_removal_interval_months": 6,
    "solids_removal_interval_days": 30,
    "baseline_operating_years": 3,
}
COST = {"id": "cost", "field": "cost_usd", "max": 100, "topic": "cost", "reviewed_on": "2012-06-02"}


def fact_names(candidate):
    """Every fact that its criteria test."""
    fields = [item.criterion.field for item in items_of(candidate) if isinstance(item.criterion, FieldTest)]
    return [field for field in dict.fromkeys(fields) if is_fact(field, candidate.cpa_type.methodology)]


@pytest.mark.parametrize("kind", KINDS)
def test_what_is_unknown_is_open(kind, candidate, statuses):
    settled = {name: status for name, status in statuses(candidate(kind)).items() if status != "open"}
    dates = ["start_date", "crediting_after_inclusion", "programme_end", "crediting_length"]
    assert settled == dict.fromkeys(dates, "pass")


@pytest.mark.parametrize("kind", KINDS)
def test_a_cpa_that_gives_all_that_the_criteria_ask_lacks_only_parameters(kind, programme, candidate, statuses):
    known = {"country": "th", "latitude": 15, "longitude": 100, "implementer": "x", "estimate_t": 60_000}
    if "lagoon" in kind:
        known["parameters"] = {"depth_m": 1, "residence_days": 30, "baseline_basis": "historical"}
    bare = candidate(kind, **known)
    facts = {name: FACTS[name] for name in fact_names(bare)}
    full = candidate(kind, **known, facts=facts, statements=dict.fromkeys(statement_ids(programme, bare), "report"))
    assert {name for name, status in statuses(full).items() if status != "pass"} == {"needed_parameters"}


def test_no_candidates_give_no_rows(programme):
    assert assess(programme, [], today=date(2020, 1, 1)).shape == (0, 7)


@pytest.mark.parametrize(
    ("kind", "fields", "criterion"),
    [
        ("lagoon", {"parameters": {"depth_m": 0.99}}, "lagoon_depth"),
        ("old-lagoon", {"parameters": {"residence_days": 29}}, "residence_time"),
        ("lagoon", {"statements": {"no_stored_sludge": "No"}}, "no_stored_sludge"),
        ("manure", {"facts": {"solids_dry_matter_pct": 20}}, "solids_dry_matter"),
        ("manure", {"facts": {"separation_hours": 24}}, "separation_time"),
        ("manure", {"facts": {"solids_removal_interval_months": 5}}, "solids_removal_interval"),
        ("wastewater", {"facts": {"solids_removal_interval_days": 29}}, "solids_removal_interval"),
        ("wastewater", {"facts": {"baseline_operating_years": 2.9}}, "baseline_operation"),
        ("manure", {"estimate_t": 60_001}, "small_scale_limit"),
        ("compost", {"estimate_t": 60_001}, "small_scale_limit"),
        ("lagoon", {"country": "VN"}, "host_country"),
        ("lagoon", {"start": "2009-12-31"}, "start_date"),
        ("lagoon", {"start": "2015-01-02"}, "start_date"),
        ("lagoon", {"crediting_start": "2031-01-02"}, "programme_end"),
        ("lagoon", {"crediting_years": 8}, "crediting_length"),
        ("lagoon", {"statements": {"no_stored_sludg": "plan"}}, "known_names"),
        ("manure", {"facts": {"separation_hour": 1}}, "known_names"),
        ("lagoon", {"facts": {"depth_m": 4}}, "known_names"),
    ],
)
def test_one_fault_fails_one_criterion(kind, fields, criterion, candidate, statuses):
    assert [name for name, status in statuses(candidate(kind, **fields)).items() if status == "fail"] == [criterion]


@pytest.mark.parametrize(("country", "status"), [("Thailand", "pass"), ("KHM", "pass"), ("Viet Nam", "fail")])
def test_a_country_matches_however_it_is_spelt(country, status, candidate, statuses):
    own = {"id": "region", "field": "country", "values": ["TH", "Cambodia"]}
    found = statuses(candidate(country=country, criteria=[own]))
    assert (found["host_country"], found["region"]) == (status, status)


def test_a_row_has_the_value_found_and_the_source(candidate, rows):
    change = {"from_month": "2018-01", "reason": "survey", "parameters": {"depth_m": 0.5}}
    assert rows(candidate(parameters={"depth_m": 3}, changes=[change]))["lagoon_depth"] == {
        "cpa": "a",
        "criterion": "lagoon_depth",
        "layer": "methodology",
        "status": "fail",
        "value": "0.5",
        "reason": "depth_m is 0.5, but must be at least 1",
        "source": "ACM0014 v05, applicability",
    }


@pytest.mark.parametrize(
    ("kind", "features", "criterion", "applies"),
    [
        ("lagoon", {}, "no_stored_sludge", True),
        ("old-lagoon", {}, "no_stored_sludge", False),
        ("old-lagoon", {"scenario": 2}, "no_stored_sludge", True),
        ("old-lagoon", {"scenario": 2}, "residence_time", False),
        ("lagoon", {}, "solids_origin", False),
        ("lagoon", {"solid_materials": "SM1"}, "solids_origin", True),
        ("lagoon", {"baseline_basis": "campaign"}, "greenfield_lagoon", False),
        ("lagoon", {}, "debundling", False),
        ("manure", {}, "confined_animals", True),
        ("wastewater", {}, "confined_animals", False),
        ("wastewater", {"baseline_basis": "design"}, "baseline_operation", False),
        ("compost", {}, "special_efforts", False),
        ("compost", {"facility": "higher_use"}, "special_efforts", True),
    ],
)
def test_criteria_follow_the_features(kind, features, criterion, applies, candidate, statuses):
    assert (criterion in statuses(candidate(kind, features=features))) == applies


@pytest.mark.parametrize(
    ("included_on", "status"), [(None, "open"), (date(2015, 1, 1), "pass"), (date(2015, 1, 2), "fail")]
)
def test_crediting_starts_no_earlier_than_inclusion(included_on, status, candidate, statuses):
    assert statuses(candidate(), today=date(2020, 1, 1), included_on=included_on)["crediting_after_inclusion"] == status


@pytest.mark.parametrize(
    ("statement", "status"),
    [
        ("minutes", "pass"),
        ({"files": ["a" * 64]}, "pass"),
        ({"evidence": "minutes", "valid_from": "2014-06-01", "valid_to": "2014-06-01"}, "pass"),
        ({"evidence": "minutes", "valid_to": "2014-05-31"}, "open"),
        ({"evidence": "minutes", "valid_from": "2014-06-02"}, "open"),
        *((empty, "open") for empty in (True, "yes", " ", "TBD", "n/a", [], {})),
        ("false", "fail"),
        ([{"holds": False}, "minutes"], "fail"),
        ([{"holds": False, "valid_to": "2013-12-31"}, "minutes"], "pass"),
    ],
)
def test_a_statement_needs_valid_evidence(statement, status, candidate, statuses):
    cpa = candidate(statements={"stakeholder_consultation": statement})
    assert statuses(cpa)["stakeholder_consultation"] == status


def test_a_type_tests_fields_parameters_defaults_designs_and_facts(candidate, rows):
    criteria = [
        {"id": "north", "field": "latitude", "min": 16},
        {"id": "closed_flare", "field": "flare", "values": ["enclosed"]},
        {"id": "leaks", "field": "leak_fraction", "max": 0.1},
        {"id": "warm", "field": "design.temperature_c", "min": 20},
        {"id": "staff", "field": "staff", "min": 2},
        {"id": "permit", "statement": "The flare has a permit", "biogas_use": "flare"},
        {"id": "boiler", "statement": "There is a boiler", "biogas_use": "heat"},
    ]
    cpa = candidate(criteria=criteria, latitude=15, design={"temperature_c": [10, 32] * 6}, facts={"staff": 2})
    assert {name: (row["status"], row["value"]) for name, row in rows(cpa).items() if row["layer"] == "type"} == {
        "north": ("fail", "15"),
        "closed_flare": ("fail", "open"),
        "leaks": ("pass", "0.1"),
        "warm": ("pass", "21"),
        "staff": ("pass", "2"),
        "permit": ("open", ""),
    }


@pytest.mark.parametrize(
    ("today", "status"),
    [(date(2014, 6, 1), "pass"), (date(2014, 6, 2), "open"), (date(2012, 6, 1), "open")],
)
def test_a_cost_criterion_holds_for_two_years_from_its_review(today, status, candidate, statuses):
    cpa = candidate(criteria=[COST], facts={"cost_usd": 50})
    assert statuses(cpa, today=today)["cost"] == status
    assert lapses_on(cpa.cpa_type) == date(2014, 6, 2)


@pytest.mark.parametrize(
    ("start", "periods", "faults"),
    [("2017-01-01", [7, 7, 7], 0), ("2017-01-02", [7, 7, 7], 1), ("2010-01-01", [7] * 4, 1)]
    + [("2015-01-01", periods, 1) for periods in ([10, 10], [7, 10])],
)
def test_renewals_keep_to_the_standard_and_the_programmes_life(start, periods, faults, programme, candidate):
    renewals = [{"crediting_years": years} for years in periods[1:]]
    cpa = candidate(crediting_start=start, crediting_years=periods[0], renewals=renewals)
    assert len(renewal_faults(programme, cpa)) == faults
