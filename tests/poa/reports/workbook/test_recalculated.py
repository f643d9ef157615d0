"""LibreOffice works out each workbook from its formulas alone."""

import random
import zipfile
from datetime import date
from io import BytesIO

import pytest

from tests.poa.reports.workbook.scenes import (
    CASES,
    EVERY_CPA,
    SPECIAL,
    Editing,
    Scene,
    assert_results,
    close,
    errors_in,
    read_csv,
)
from tests.support.libreoffice import cells, recalculate, records

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("libreoffice")]

LAGOON, MANURE = "acm0014-v05/flare-only", "ams-iii-y-v03/dairy-lagoon"


def edit(key):
    return Editing(SPECIAL[key]() if key in SPECIAL else Scene.of(key))


def shaken(key):
    """Every parameter and reading is changed, a few readings are cleared, and gaps are mended."""
    editing, chance = edit(key), random.Random(key)
    for row in records(list(editing.book["Parameters"].values)):
        if row["may be"] and row["months"] == "all" and row["value"] != "not set":
            value = row["value"] + 2 if "whole" in row["may be"] else row["value"] * 0.97 or 0.05
            editing.parameter(row["parameter"], value)
    months = [cell.value for cell in editing.book["Readings"]["A"][1:]]
    monthly = editing.scene.monthly
    full = max((monthly.get(month, {}) for month in months), key=len)
    for month in months:
        factor = chance.uniform(0.6, 1)  # one for the month, so that no part outgrows its whole
        for name, value in (monthly.get(month) or full).items():
            editing.reading(month, name, value if name == "emptied" else value * factor)
    for month in chance.sample(months[:-1], 2):
        editing.reading(month, chance.choice([name for name in full if name in REQUIRED]), None)
    return editing


def moved_start():
    editing = edit("acm0014-v05/calendar-years").cell("crediting_start", date(2019, 10, 12))
    editing.scene.cpa["crediting_start"] = "2019-10-12"
    return editing


def later_value():
    editing = edit("changed number").cell("b0", 0.11, nth=1)
    editing.scene.cpa["changes"][0]["parameters"]["b0"] = 0.11
    return editing


def hauled():
    return edit(MANURE).reading("2015-04", "solids_transported_t", 300)


REQUIRED = ("flow_m3", "cod_mg_l", "temperature_c", "electricity_used_mwh", "waste_t", "solids_t")
SHAKEN = (
    *(f"acm0014-v02/{code}" for code in ("effluent-lagoon", "captive-power", "organic-removal")),
    *(f"acm0014-v05/{code}" for code in ("gaps", "heat-defaults", "emptied-each-may")),
    *(f"acm0022-v03/{code}" for code in ("co-digestion", "gasifier")),
    *(f"ams-iii-f-v04/{code}" for code in ("higher-use", "co-composting")),
    *(f"ams-iii-y-v03/{code}" for code in ("two-systems", "over-the-cap")),
)
CHANGES = {
    "reading changed": lambda: edit(LAGOON).reading("2015-03", "flow_m3", 31_000),
    "reading cleared": lambda: edit(LAGOON).reading("2015-07", "temperature_c", None),
    "reading set to 0": lambda: edit(LAGOON).reading("2015-07", "temperature_c", 0),
    "gap mended": lambda: edit("acm0014-v05/gaps").reading("2016-04", "cod_mg_l", 15_000),
    "optional reading added": lambda: edit(LAGOON).reading("2015-08", "emptied", 1),
    "reading over a parameter": lambda: edit(LAGOON).reading("2016-01", "grid_ef_t_mwh", 0),
    "deficit made": lambda: edit(LAGOON).reading("2017-02", "electricity_used_mwh", 9000),
    "parameter changed": lambda: edit(LAGOON).parameter("depth_m", 1.5),
    "limit brought in": lambda: edit("acm0014-v05/cold-winters").parameter("carry_over_months", 1),
    "limit from a parameter": lambda: edit("acm0014-v02/short-residence").parameter("residence_days", 179),
    "limit rounded up": lambda: edit("acm0014-v02/effluent-lagoon").parameter("effluent_residence_days", 121),
    "band that picks nothing": lambda: edit("acm0014-v05/power-campaign").parameter("effluent_depth_m", 0.5),
    "one percent not shown": lambda: edit("acm0022-v03/one-percent").reading("2022-03", "electricity_used_mwh", 900),
    "fuel left unsold": lambda: edit("acm0022-v03/sorting-plant").reading("2022-05", "rdf_sold_t", 0),
    "start moved": moved_start,
    "later value changed": later_value,
    "split month changed": lambda: edit("renewed").reading("2016-03", "flow_m3", 40_000),
    "split month cleared": lambda: edit("renewed daily").reading("2016-03", "cod_mg_l", None),
    "unset ones given": lambda: (
        hauled().parameter("truck_capacity_t", 8).parameter("transport_km", 30).parameter("truck_ef_kg_km", 1.2)
    ),
    "unset ones times 0": lambda: hauled().reading("2015-04", "transport_km", 0),
    **{f"shaken {key}": lambda key=key: shaken(key) for key in SHAKEN},
}
REFUSED = {
    "unset parameter needed": hauled,
    "unset decay rate needed": lambda: edit("no waste and no climate").reading("2015-02", "waste_t", 10),
    "needed before it is set": lambda: (
        edit("set later").parameter("truck_ef_kg_km", 1).reading("2015-04", "solids_transported_t", 300)
    ),
    "check fails": lambda: edit(LAGOON).parameter("cod_out_t", 6000),
}
BEYOND = {
    "parameter cleared": lambda: edit(LAGOON).cell("grid_loss", None),
    "parameter as text": lambda: edit(LAGOON).cell("depth_m", "deep"),
    "parameter out of range": lambda: edit(LAGOON).cell("b0", 0.3),
    "band that picks equations": lambda: edit("acm0014-v02/effluent-lagoon").cell("effluent_depth_m", 0.9),
    "start in another month": lambda: edit(LAGOON).cell("crediting_start", date(2015, 2, 1)),
}


def with_wrong_formula(workbook):
    """Its stored values are still the right ones."""
    out = BytesIO()
    with zipfile.ZipFile(BytesIO(workbook)) as source, zipfile.ZipFile(out, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"*p_b0*", b"*p_b0*1.000001*"))
    return out.getvalue()


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    """By name: the scene, the workbook as it went in, and its sheets as Calc worked them out."""
    scenes = {key: Scene.of(key) for key in EVERY_CPA} | {key: make() for key, make in SPECIAL.items()}
    books = {key: scene.workbook() for key, scene in scenes.items()}
    for key, make in (CHANGES | REFUSED | BEYOND).items():
        editing = make()
        scenes[key], books[key] = editing.scene, editing.workbook()
    scenes["wrong"], books["wrong"] = scenes[LAGOON], with_wrong_formula(books[LAGOON])
    calculated = recalculate(books, tmp_path_factory.mktemp("calc"))
    return lambda key: (scenes[key], books[key], cells(calculated[key]))


def expected(key):
    case, code = key.split("/")

    def rows(file):
        own = (row for row in read_csv(CASES / case / file) if row["cpa"] == code)
        return [{k: v if k in ("cpa", "from", "to") else float(v) for k, v in row.items() if v} for row in own]

    return {"Years": rows("expected-by-year.csv"), "Vintages": rows("expected-by-vintage.csv")}


@pytest.mark.parametrize("key", [*EVERY_CPA, *SPECIAL])
def test_formulas_give_the_engines_results_and_the_stored_values(done, key):
    scene, written, sheets = done(key)
    assert_results(sheets, scene.results())
    if key in EVERY_CPA:
        assert_results(sheets, expected(key))
    assert not errors_in(sheets)
    for name, rows in cells(written).items():
        for stored, calculated in zip(rows, sheets[name], strict=True):
            pairs = [(a, b) for a, b in zip(stored, calculated, strict=False) if (a or None) != (b or None)]
            assert [b for _, b in pairs] == [close(float(a) if isinstance(a, int) else a) for a, _ in pairs], name


def test_a_wrong_formula_is_caught_behind_right_stored_values(done):
    scene, written, sheets = done("wrong")
    assert_results(cells(written), scene.results())
    with pytest.raises(AssertionError):
        assert_results(sheets, scene.results())


@pytest.mark.parametrize("key", CHANGES)
def test_a_change_gives_what_the_engine_gives_for_it(done, key):
    scene, _, sheets = done(key)
    assert_results(sheets, scene.results())
    assert not errors_in(sheets)


@pytest.mark.parametrize("key", ["reading changed", "reading cleared", "parameter changed"])
def test_such_a_change_moves_the_results(done, key):
    with pytest.raises(AssertionError):
        assert_results(done(key)[2], expected(LAGOON))


@pytest.mark.parametrize("key", REFUSED | BEYOND)
def test_no_credits_where_the_engine_refuses_or_the_formulas_cannot_follow(done, key):
    scene, _, sheets = done(key)
    assert bool(scene.results()["Vintages"]) == (key in BEYOND)
    assert {row["credits"] for row in records(sheets["Vintages"])} <= {"#VALUE!", "#N/A"}
