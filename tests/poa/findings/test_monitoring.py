import polars as pl
import pytest

from poa.findings.checks.sampling import student_t
from poa.findings.provenance import Sent
from poa.readings.upload_warnings import UploadWarning
from tests.support.calculation import COMPOSTER, LOAD, PER_COD, finer, monthly
from tests.support.findings import MILL, found_in

NO_COD = MILL.report(cod_mg_l=None)


def meter(*calibrations):
    days = [{"date": day} for day in calibrations]
    return [
        {"code": "FT-1", "readings": ["flow_m3"], "max_error_pct": 2, "calibration_months": 12, "calibrations": days}
    ]


def test_an_overdue_calibration_blocks_until_it_is_made_up():
    overdue = found_in(MILL, {}, {}, {}, meters=meter("2014-02-01")).one("calibration", "FT-1")
    assert (overdue["blocks"], overdue["months"]) == (True, "2015-02 to 2015-03")
    assert "since 2015-02-01" in overdue["message"]
    late = found_in(MILL, {}, {}, {}, meters=meter("2014-02-01", "2015-06-01")).one("calibration", "FT-1")
    assert (late["blocks"], late["tonnes"]) == (False, pytest.approx(2 * 0.02 * LOAD * PER_COD))


def test_a_calibration_that_falls_due_after_the_last_month_is_no_finding():
    found = found_in(MILL, {}, meters=meter("2014-02-01"))
    assert found.one("calibration")["readings"] == ["biogas_flared_m3", "biogas_m3", "electricity_used_mwh"]


def test_silent_time_is_listed_with_its_tonnes():
    days = finer(*[{"flow_m3": 300}] * 30)
    finding = found_in(MILL.report(flow_m3=None), more=[days]).one("coverage")
    assert (finding["message"], finding["tonnes"]) == (
        "flow_m3 has no value for 24 hours.",
        pytest.approx(2.7 * PER_COD),
    )


def test_gaps_zeros_and_blanks_are_listed():
    samples = finer({"cod_mg_l": 10_000}, {"cod_mg_l": 0})
    found = found_in(NO_COD, {"fuel_t.diesel": 1}, {"cod_mg_l": 10_000}, {}, more=[samples])
    assert found.one("coverage", "zeros")["tonnes"] == pytest.approx(LOAD / 2 * PER_COD)
    assert found.one("coverage", "empty")["months"] == "2015-02"
    assert (found.one("coverage", "gaps")["months"], found.one("coverage", "gaps")["readings"]) == (
        "2015-03",
        ["cod_mg_l"],
    )


def test_fewer_samples_than_planned_are_listed():
    plant = NO_COD.plan(sampling={"cod_mg_l": {"samples": 4, "months": 1}})
    samples = finer(*[{"cod_mg_l": 10_000}] * 7, start="2015-01-28")
    assert found_in(plant, {}, {}, more=[samples]).one("sampling")["months"] == "2015-02"


def test_a_plan_over_three_months_counts_them_together():
    none = {"waste_pct.food": None}
    assert found_in(COMPOSTER, {}, {}, {}, {}).of("sampling") == []
    assert found_in(COMPOSTER, {}, none, none, {}).one("sampling")["months"] == "2015-03 to 2015-04"


@pytest.mark.parametrize(("spread", "listed"), [(400, False), (405, True)])
def test_precision_is_held_to_a_tenth(spread, listed):
    """Three samples at 95%: 4.303 x s / sqrt(3) is a tenth of 10,000 where s is 402.5."""
    samples = finer(*({"cod_mg_l": 10_000 + step * spread} for step in (-1, 0, 1)))
    assert bool(found_in(NO_COD, more=[samples]).of("sampling")) == listed


@pytest.mark.parametrize(
    ("confidence", "freedom", "printed"),
    [(0.95, 1, 12.706), (0.95, 2, 4.303), (0.95, 3, 3.182), (0.95, 30, 2.042), (0.9, 1, 6.314), (0.9, 4, 2.132)],
)
def test_students_t_is_that_of_the_tables(confidence, freedom, printed):
    assert student_t(confidence, freedom) == pytest.approx(printed, rel=2e-3)


def test_a_denied_condition_blocks_in_its_own_months():
    def denied(**days):
        return found_in(MILL, {}, {}, statements={"not_registered_elsewhere": {"holds": False, **days}})

    assert denied(valid_from="2015-02-10").one("denied_condition")["months"] == "2015-02"
    assert denied(valid_from="2015-03-01").blocking == denied(valid_to="2014-12-31").blocking == []


def test_a_statement_that_an_included_cpa_lacks_is_listed():
    def listed(included):
        return {each["id"] for each in found_in(MILL, included=included).of("evidence")}

    assert "a~evidence~not_registered_elsewhere" in listed({"a": None}) - listed(None)


def test_an_uploads_warning_is_listed_while_its_value_stands():
    warning = UploadWarning("odd", "a.csv", 3, kind="outlier", cpas=("a",), readings=("cod_mg_l",), months=("2015-02",))
    uploads = {0: Sent(warnings=[warning])}
    assert found_in(MILL, {}, {}, uploads=uploads).one("upload")["message"] == "a.csv, row 3: odd"
    mended = monthly({"cod_mg_l": 10_000}, start="2015-02").with_columns(upload=pl.lit(1, pl.UInt32))
    assert found_in(MILL, {}, {"cod_mg_l": None}, more=[mended], uploads=uploads).of("upload") == []


def test_a_programme_can_make_a_listed_kind_block():
    assert found_in(MILL).blocking == []
    assert found_in(MILL, blocking=["flare", "calibration"]).blocking == ["calibration", "flare"]
