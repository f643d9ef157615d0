import csv
from datetime import date

import pytest

from poa.access.policy import COMMAND_LINE, Caller
from poa.errors import NotFound
from poa.reports.overview.counts import count_cpas
from poa.reports.overview.cpa_months import Missing, monitoring_of
from poa.reports.overview.figures import FigureQuery, figure_of
from tests.support.service import CASES, months_from, readings

JUNE = date(2015, 6, 10)


def test_months_that_are_absent_or_incomplete_are_missing(service):
    service.set_up("a")
    service.manager.upload(readings(a={"2015-01": 100, "2015-04": 200}).replace("10000,35,0,0,0\n", ",35,0,0,0\n", 1))
    found = monitoring_of(service.store, COMMAND_LINE, "p", "a", JUNE)
    assert found.missing == [
        Missing("2015-01", 1, "lacks cod_mg_l"),
        Missing("2015-02 to 2015-03, 2015-05", 3, "no readings"),
    ]
    assert found.last_month == "2015-04"


def test_daily_rows_are_shown_by_month(service):
    service.set_up("a")
    service.manager.upload("cpa,date,flow_m3,cod_mg_l\na,2015-02-20,10,100\na,2015-02-21,30,300\n")
    found = monitoring_of(service.store, COMMAND_LINE, "p", "a", JUNE)
    assert list(found.readings) == ["flow_m3", "cod_mg_l"]
    assert found.months == [("2015-02", [40, 200]), ("2015-01", [None, None])]


def test_series_end_with_the_last_reading(service):
    service.set_up("a")
    service.manager.upload(readings(a=months_from("2015-01", [557.5, 2115])))  # 400 t of COD, then 800 t
    lines = {each.title: each.lines for each in monitoring_of(service.store, COMMAND_LINE, "p", "a", JUNE).series}
    assert lines["Emission reductions"] == {"ER": pytest.approx([557.5, 2115])}
    assert lines["Temperature factor"] == {"f_T": [1, 1]}
    assert lines["Lagoon stock"] == {"COD_available": pytest.approx([400, 800])}


@pytest.mark.parametrize(("case", "titles"), [("ams-iii-f-v04", {"Waste stock"}), ("ams-iii-y-v03", set())])
def test_a_chart_that_does_not_apply_is_left_out(service, case, titles):
    service.load_case(case)
    cpa = next(csv.DictReader((CASES / case / "readings.csv").read_text().splitlines()))["cpa"]
    found = monitoring_of(service.store, COMMAND_LINE, case, cpa)
    assert {each.title for each in found.series} == {"Emission reductions", *titles}


def test_an_operator_gets_their_own_readings_and_no_results(service):
    service.set_up("a", "b")
    service.manager.upload(readings(a={"2015-01": 1}))
    operator = Caller("o", "operator", 9, frozenset({1}), frozenset({1}))
    found = monitoring_of(service.store, operator, "p", "a", JUNE)
    assert (len(found.months), found.series) == (1, [])
    assert sum(count_cpas(service.store, operator, "p").values()) == 1
    with pytest.raises(NotFound):
        monitoring_of(service.store, operator, "p", "b")


def test_a_figure_is_the_sum_of_its_months(service):
    service.set_up("a")
    service.manager.upload(readings(a=months_from("2015-01", [1, 20, 300])))
    run = service.manager.run("2015-03")["id"]
    figure = figure_of(service.store, COMMAND_LINE, run, "A", FigureQuery(first="2015-02", last="2015-12"))
    assert (figure.cpa, figure.value, list(figure.months)) == ("a", pytest.approx(320), ["2015-02", "2015-03"])
    with pytest.raises(NotFound):
        figure_of(service.store, COMMAND_LINE, run, "a", FigureQuery(term="cpa", first="2015-02", last="2015-12"))


def test_a_month_that_a_renewal_splits_is_one_point(service):
    service.set_up("a", include=False, crediting_start="2008-01-16", renewals=[{"crediting_years": 7}])
    service.manager.upload(readings(a=months_from("2015-01", [310, 20])))
    reductions = monitoring_of(service.store, COMMAND_LINE, "p", "a", JUNE).series[0]
    assert reductions.months[-3:] == ["2014-12", "2015-01", "2015-02"]
    assert reductions.lines["ER"][-2:] == pytest.approx([310, 20])
