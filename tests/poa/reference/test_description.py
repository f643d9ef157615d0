from pathlib import Path

import pytest

from cpa_types.catalog import METHODOLOGIES
from poa.reference.__main__ import write_pages
from poa.reference.description import MethodologyDescription, describe

PAGES = Path(__file__).parents[3] / "docs" / "methodologies"


def named(methodology, part, name):
    return [each for each in getattr(describe(METHODOLOGIES[methodology]), part) if each.name == name]


def test_the_pages_are_not_stale(tmp_path):
    def pages(folder):
        return {path.name: path.read_text(encoding="utf-8") for path in folder.iterdir()}

    write_pages(tmp_path)
    assert pages(PAGES) == pages(tmp_path), "run: python -m poa.reference docs/methodologies"


@pytest.mark.parametrize("of", METHODOLOGIES.values(), ids=METHODOLOGIES)
def test_a_description_survives_json_and_has_no_stand_ins_left(of):
    text = describe(of).model_dump_json()
    assert MethodologyDescription.model_validate_json(text) == describe(of)
    assert "<1>" not in text
    assert describe(of).departures


def test_a_parameter_has_its_unit_range_default_and_source():
    [b0] = named("ams-iii-y-v03", "parameters", "b0")
    assert (b0.unit, b0.minimum, b0.maximum) == ("t CH4/t COD", 0, 0.25)
    assert (b0.default.value, b0.default.source) == (0.25, "AMS-III.Y v03, para 19")


def test_a_default_table_is_data():
    [k] = named("ams-iii-f-v04", "parameters", "k.<waste>")
    assert k.default_table.by == ["<waste>", "climate"]
    assert {tuple(entry.key): entry.value for entry in k.default_table.entries}["food", "temperate_wet"] == 0.185


def test_a_dated_default_lists_each_vintage():
    [gwp] = named("acm0014-v05", "parameters", "gwp_n2o")
    entries = [(entry.from_vintage, entry.value) for entry in gwp.default_table.entries if entry.key == ["vcs"]]
    assert entries == [(None, 296), (2013, 298), (2021, 265)]


def test_a_reading_says_when_it_is_required():
    [heat] = named("acm0014-v05", "readings", "heat_generated_gj")
    assert (heat.unit, heat.required) == (
        "GJ",
        "treatment is digester and biogas_uses includes heat and heat_method is not calculated",
    )


@pytest.mark.parametrize(
    ("name", "formula"),
    [
        ("BE_HG", "complete × heat_displaced × boiler_ef_t_gj / boiler_efficiency"),
        ("PE_fuel.<fuel>", "fuel_t.<fuel> × fuel_ef_t_t.<fuel>"),
        ("LE_fodder", "EF_fodder × sum(fodder_energy.*)"),
        ("CH4_produced", "biogas_m3 × CH4_per_m3"),
    ],
)
def test_formulas_are_written_for_any_cpa(name, formula):
    assert named("acm0014-v05", "equations", name)[0].formula == formula
