from datetime import date
from pathlib import Path

import pytest

from poa.errors import Refused
from poa.portfolio.cpa_lists import table_entries
from poa.portfolio.fields import parse
from poa.portfolio.file import load_portfolio
from poa.portfolio.specs import CpaSpec, CpaTypeSpec
from poa.readings.intake import SourceFile

CPA = {"code": "a", "type": "t", "crediting_start": "2015-01-01", "crediting_years": 2}
TWO = [{"name": "a", "scenarios": ["W1"]}, {"name": "b", "scenarios": ["W5"], "role": "project"}]


def test_the_example_survives_storage():
    portfolio = load_portfolio(Path(__file__).parents[3] / "examples/two-types/portfolio.yaml")
    assert len(portfolio.cpas) == 4
    for spec in (portfolio.programme, *(each.spec for each in portfolio.types.values()), *portfolio.cpas):
        assert type(spec).model_validate(spec.model_dump(mode="json", exclude_defaults=True)) == spec


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"design": {"flow_m": 1}}, "did you mean flow_m3"),
        ({"design": {"flow_m3": [1, 2]}}, "or twelve"),
        ({"design": {"flow_m3": -1}}, "must be from 0"),
        ({"design": {"methane_pct": 0.6}}, "too low"),
        ({"facts": {"x": [1]}}, "must be a number, a line of text"),
        ({"facts": {"x": 10**400}}, "must be a number from"),
        ({"statements": {"x": {"valid_from": "2016-01-01", "valid_to": "2015-01-01"}}}, "before valid_from"),
        ({"statements": {"x": {"files": ["report.pdf"]}}}, "files.0"),
        ({"estimate_by_vintage_t": {"2015": 1}}, "lacks 2016"),
        ({"estimate_by_vintage_t": {"2017": 1}, "estimate_t": 1}, "not a year of crediting"),
        ({"baseline": {"alternatives": TWO, "horizon_years": 9}}, "horizon_years"),
        ({"baseline": {"alternatives": TWO, "benchmark_pct": 0.12}}, "write 12 for 12%"),
        ({"baseline": {"alternatives": [TWO[0], TWO[1] | {"role": "other"}]}}, "role project"),
        ({"baseline": {"alternatives": [TWO[0] | {"scenarios": ["W1", "W2"]}, TWO[1]]}}, "letters"),
    ],
)
def test_a_wrong_cpa_is_refused(fields, words):
    with pytest.raises(Refused, match=words):
        parse(CpaSpec, CPA | fields)


@pytest.mark.parametrize(
    ("criterion", "words"),
    [
        ({"field": "depth_m"}, "give a field with min or max"),
        ({"field": "depth_m", "min": 1, "statement": "x"}, "give a field with min or max"),
        ({"field": "depth_m", "min": 2, "max": 1}, "min is above max"),
        ({"id": "lagoon_depth", "field": "depth_m", "min": 0}, "has that id"),
        ({"field": "flare", "min": 1}, "is a choice"),
        ({"field": "flare", "values": ["closed"]}, "not one of"),
        ({"field": "design.biogas", "min": 1}, "did you mean biogas_m3"),
        ({"statement": "x", "biogas_use": "cooking"}, "not one of"),
        ({"field": "cost", "max": 1, "topic": "cost"}, "reviewed_on"),
        ({"field": "cost", "max": 1, "reviewed_on": "2020-01-01"}, "topic"),
    ],
)
def test_a_wrong_criterion_is_refused(criterion, words):
    with pytest.raises(Refused, match=words):
        parse(CpaTypeSpec, {"code": "t", "methodology": "acm0014-v05", "criteria": [{"id": "x"} | criterion]})


def test_a_table_gives_statements_facts_designs_and_equipment():
    cells = CPA | {
        "statements.shown": "report",
        "statements.shown.valid_from": "31.01.2015",
        "statements.denied": "No",
        "statements.denied.holds": "yes",
        "facts.years": "3,5",
        "facts.fuel": "oil",
        "design.waste_pct.food": "40",
        **{f"design.temperature_c.{month}": month for month in range(12, 0, -1)},
        "estimate_by_vintage_t.2015": 10,
        "estimate_by_vintage_t.2016": 20,
        "equipment.distributed": 3,
    }
    text = ";".join(cells) + "\n" + ";".join(map(str, cells.values())) + "\n"
    cpa = table_entries(SourceFile("cpas.csv", text.encode()))[0].parse()
    (shown,), (denied,) = cpa.statements["shown"], cpa.statements["denied"]
    assert (shown.holds, shown.evidence, shown.valid_from, denied.holds) == (True, "report", date(2015, 1, 31), False)
    assert cpa.facts == {"years": 3.5, "fuel": "oil"}
    assert cpa.design == {"waste_pct.food": [40], "temperature_c": list(range(1, 13))}
    assert (cpa.estimate_by_vintage_t, cpa.equipment[0].distributed) == ({2015: 10, 2016: 20}, 3)
