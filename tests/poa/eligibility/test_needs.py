"""What is named before there are readings, against what the calculation asks for once there are."""

import json
from dataclasses import replace
from datetime import date

import polars as pl
import pytest

from cpa_types.engine.reading import family_of
from poa.calculation.calculate import calculate
from poa.eligibility.candidate import candidates_of
from poa.eligibility.parameters.applying import applying
from poa.eligibility.parameters.needs import needs_of, needs_of_type
from poa.eligibility.parameters.probing import possible_readings, required_readings
from poa.eligibility.portfolio_check import check_portfolio
from poa.offline import load_inputs
from poa.portfolio.file import load_portfolio
from poa.portfolio.resolving import CpaType
from poa.portfolio.specs import CpaTypeSpec
from poa.readings.frame import reading_names
from tests.support.service import CASES

DIGESTER = {"scenario": 1, "treatment": "digester", "biogas_uses": ["heat"], "residual": "land"}


def cpa_type(methodology="acm0014-v05", **fields):
    return CpaType(CpaTypeSpec(code="t", methodology=methodology, **fields))


def named(needs):
    return {need.name: need.only_if for need in needs}


def test_what_lies_behind_an_open_choice_is_named_with_it():
    digester = cpa_type(parameters=DIGESTER)
    always = ("baseline_basis", "depth_m", "cod_in_t", "cod_out_t", "grid_ef_t_mwh", "heat_baseline")
    assert named(needs_of_type(digester)) == dict.fromkeys(always, "") | {"boiler_ef_t_gj": "heat_baseline is H2"}
    assert named(needs_of_type(digester, {"heat_baseline": "H2"}))["boiler_ef_t_gj"] == ""
    assert "boiler_ef_t_gj" not in named(needs_of_type(digester, {"heat_baseline": "H1"}))


def test_a_choice_is_needed_where_its_default_is_ruled_out():
    assert "digestate_storage" in named(needs_of_type(cpa_type(parameters=DIGESTER | {"residual": "lagoon"})))


def test_a_reading_that_the_type_requires_brings_its_parameters():
    assert "fuel_ef_t_t.peat" in named(needs_of_type(cpa_type(parameters=DIGESTER, required_readings=["fuel_t.peat"])))


def test_a_zero_spares_what_it_multiplies():
    compost = cpa_type("ams-iii-f-v04")
    assert "truck_capacity_t" in named(needs_of_type(compost, {"transport_km": 5.0}))
    assert "truck_capacity_t" not in named(needs_of_type(compost, {"transport_km": 0.0}))


def test_only_the_parameters_of_the_chosen_equations_apply():
    def names(**choices):
        digester = cpa_type(parameters=DIGESTER | choices)
        return {parameter.name for parameter in applying(digester.methodology, digester.parameters)}

    assert {"boiler_efficiency", "flare", "fuel_ef_t_t.<fuel>"} <= names(heat_baseline="H2")
    assert not {"boiler_efficiency", "fodder_leakage", "standard"} & names(heat_baseline="H1")


def without(candidate, name):
    spans = [replace(s, parameters={k: v for k, v in s.parameters.items() if k != name}) for s in candidate.site.spans]
    code = f"{candidate.cpa.code}/{name}"
    site = replace(candidate.site, code=code, spans=tuple(spans))
    return replace(candidate, cpa=candidate.cpa.model_copy(update={"code": code}), site=site)


def errors(candidates, rows):
    everyone = pl.concat(rows.with_columns(cpa=pl.lit(each.cpa.code)) for each in candidates)
    notes = calculate([each.site for each in candidates], everyone, by=["year"], threads=1).notes
    return notes.filter(kind="error").select("cpa", "message").rows()


@pytest.mark.parametrize("case", sorted(path.parent.name for path in CASES.glob("a*/readings.csv")))
def test_a_parameter_is_named_just_if_the_calculation_cannot_do_without_it(case):
    inputs = load_inputs(CASES / case / "portfolio.yaml", [CASES / case / "readings.csv"])
    candidates = candidates_of(inputs.portfolio)
    assert needs_of(candidates) == {}
    for candidate in candidates[::3]:
        own = candidate.site.spans[0].parameters.keys() - {"standard", *candidate.cpa_type.features}
        lacking = [without(candidate, name) for name in sorted(own)]
        foreseen = needs_of(lacking)
        rows = inputs.intake.readings.filter(cpa=candidate.cpa.code)
        of, site = candidate.cpa_type.methodology, candidate.site
        required = required_readings(of, of.features(site.spans[0].parameters), site.plan.required_readings)
        kept = {family_of(name) for name in required}
        least = rows.drop(name for name in reading_names(rows) if family_of(name) not in kept)
        named_here = {(code, family_of(need.name)) for code, needs in foreseen.items() for need in needs}
        for code, message in errors(lacking, least):
            asked = family_of(message.removeprefix("needs the parameter ").partition(",")[0])
            # Such a family's parameter is what makes its reading required.
            if message.startswith("needs the") and asked not in {use.one_for_each for use in of.readings}:
                assert (code, asked) in named_here
        needless = foreseen.keys() - {code for code, _ in errors(lacking, rows)}
        assert foreseen and all(code.partition("/")[2] in reading_names(rows) for code in needless)


def test_a_check_of_a_portfolio_names_them_all_in_one_row(tmp_path):
    cpa = {
        "code": "c",
        "type": "t",
        "crediting_start": "2025-01-01",
        "crediting_years": 7,
        "parameters": {"depth_m": 3},
    }
    kind = {"code": "t", "methodology": "acm0014-v05", "parameters": DIGESTER | {"heat_baseline": "H1"}}
    portfolio = {"programme": {"code": "p", "start": "2024-01-01"}, "cpa_types": [kind], "cpas": [cpa]}
    (path := tmp_path / "portfolio.json").write_text(json.dumps(portfolio))
    rows, _ = check_portfolio(load_portfolio(path), date(2025, 1, 1), None)
    (row,) = rows.filter(criterion="needed_parameters").iter_rows(named=True)
    assert row["status"] == "open" and "depth_m" not in row["reason"]
    assert all(name in row["reason"] for name in ("baseline_basis", "cod_in_t", "cod_out_t", "grid_ef_t_mwh"))


def test_a_site_is_offered_the_members_that_its_methodology_names():
    waste = cpa_type("acm0022-v03", parameters={"processes": ["composting"]})
    assert "disposed_t.digestate" in possible_readings(waste.methodology, waste.methodology.features(waste.parameters))
