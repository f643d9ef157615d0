import pytest

from poa.calculation.calculate import compute_one
from poa.calculation.groups import parameter_faults
from poa.calculation.notes import summarise
from poa.errors import Refused
from tests.support.calculation import COMPOSTER, DIGESTER, MANURE, SEPARATOR, members, run


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        (DIGESTER.set(cod_out_t=2000), "cod_out_t is above cod_in_t"),
        (DIGESTER.set(depth_m=None), "needs the parameter depth_m"),
        (DIGESTER.report(**members("fuel_t", peat=1)), "needs the parameter fuel_ef_t_t.peat"),
        (DIGESTER.report(flow_m3=1e300, cod_mg_l=1e300), "too large to be true"),
    ],
)
def test_a_faulty_cpa_does_not_stop_the_others(fault, cause):
    plants = {"before": DIGESTER, "faulty": fault, "after": DIGESTER}
    outcome = run([p.site(code) for code, p in plants.items()], *(p.rows({}, cpa=code) for code, p in plants.items()))
    assert outcome.of("cpa") == [row["cpa"] for row in outcome.vintages] == ["before", "after"]
    assert set(outcome.results.notes["cpa"]) == {"faulty"}
    assert cause in outcome.error


def test_a_parameter_is_needed_only_where_a_reading_that_is_not_zero_uses_it():
    plant = SEPARATOR.set(disposal_site=None, wastewater_origin=None)
    assert plant.run({"solids_transported_t": 0, "fuel_t.peat": 0}).error == ""
    assert "needs the parameter disposal_site" in plant.run({}, {"solids_exempt_t": 49}).error
    assert "needs the parameter grid_ef_t_mwh" in plant.run({}, {"electricity_used_mwh": 1}).error


def test_a_column_can_stand_in_for_its_parameter_only_in_its_own_months():
    plant = DIGESTER.set(grid_ef_t_mwh=None).report(grid_ef_t_mwh=0.5)
    assert plant.month()["PE_EC"] == pytest.approx(6)
    assert "needs the parameter grid_ef_t_mwh" in plant.run({}, {"grid_ef_t_mwh": None}).error


def test_a_part_whose_required_whole_is_absent_is_a_gap_and_no_fault():
    outcome = MANURE.run({"solids_t": None, "solids_rejected_t": 5})
    assert (outcome.error, outcome.notes("gap")) == ("", ["lacks solids_t"])


def test_a_required_family_needs_one_member():
    assert COMPOSTER.run(members("waste_pct", food=None), {}).notes("gap") == ["lacks waste_pct.<waste>"]


def test_an_emitting_reading_that_is_left_empty_is_reported():
    outcome = DIGESTER.run({}, members("fuel_t", diesel=1), {}, {}, members("fuel_t", diesel=0), {})
    [line], _ = summarise(outcome.results.notes, 10)
    assert "fuel_t.diesel was given before and is now empty" in line.message
    assert line.message.endswith("(2015-03 to 2015-04, 2015-06)")


def test_an_emitting_member_of_a_required_family_is_reported_too():
    plant = DIGESTER.set(solid_materials="SM2", fodder_leakage="default").report(solids_biogas_m3=0)
    outcome = plant.run(members("solid_materials_t", pulp=5, peel=5), members("solid_materials_t", pulp=5))
    assert [note.split()[0] for note in outcome.notes("left_empty")] == ["solid_materials_t.peel"]


def test_wrong_parameters_are_found_without_readings_and_unset_ones_are_not():
    sites = [DIGESTER.set(depth_m=None).site("unset"), DIGESTER.set(cod_out_t=2000).site("wrong")]
    assert [fault.cpa for fault in parameter_faults(sites)] == ["wrong"]


def test_one_cpa_with_no_result_is_refused_by_name():
    with pytest.raises(Refused, match="CPA a: needs the parameter depth_m"):
        compute_one(DIGESTER.set(depth_m=None).site(), DIGESTER.rows({}))
