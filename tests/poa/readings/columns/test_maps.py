from datetime import datetime

import pytest

from poa.errors import Refused
from poa.files.file_map import FileMap, parse_map

OWN = "Datum;Zulauf\n13.01.2021;1,5\n14.01.2021;2\n"
OWN_MAP = FileMap(columns={"Datum": "date", "zulauf": "flow (ML)", "Absent": "cod_mg_l"})
TWO = ["A", "B"]


def flows(intake):
    return intake.readings.select("cpa", "flow_m3").rows()


def test_a_map_survives_json():
    file_map = parse_map(b"cpa: 007\ncolumns: {2: flow (m3), Note: }\ndecimal: ','\nsheet: 2021\n", "map.yaml")
    assert (file_map.cpa, file_map.by_position, file_map.sheet) == ("007", {1: "flow (m3)"}, "2021")
    assert FileMap.model_validate_json(file_map.model_dump_json()) == file_map


@pytest.mark.parametrize(
    "text", ["colums: {}", "columns: {0: date}", "date_format: dd/mm/yyyy", "date_format: '%Y%m%m'", "encoding: hex"]
)
def test_a_faulty_map_is_refused_by_key(text):
    with pytest.raises(Refused) as caught:
        parse_map(text.encode(), "map.yaml")
    assert caught.value.problems[0].field == text.partition(":")[0]


def test_a_map_renames_and_skips_entries_that_the_file_lacks(read):
    assert flows(read(OWN, cpas=TWO, cpa="b", columns=OWN_MAP.columns)) == [("B", 1500), ("B", 2000)]


def test_a_target_that_is_no_reading_is_refused(refusal):
    assert "did you mean flow_m3" in str(refusal(OWN, columns={"Datum": "date", "Zulauf": "flwo_m3"}))


@pytest.mark.parametrize("above", ["", "Plant log\n", "When,Q,pH,DQO\n", "When,Q,pH,DQO\n,m3/d,,mg/L\n"])
def test_positions_serve_with_or_without_a_header(read, above):
    text = above + "D-1/3/90,44101,7.8,?\nD-2/3/90,39024,7.7,443\n\n"
    intake = read(text, columns={1: "date", 2: "flow (m3/d)", 4: "cod (mg/L)"}, date_format="D-%d/%m/%y")
    expected = [(datetime(1990, 3, 1), 44101, None), (datetime(1990, 3, 2), 39024, 443)]
    assert intake.readings.select("time", "flow_m3", "cod_mg_l").rows() == expected


def test_the_files_cpa_column_wins(read):
    assert flows(read("cpa,month,flow_m3\nA,2021-01,1\n", cpas=TWO, cpa="B")) == [("A", 1)]


def test_a_file_that_names_no_cpa_needs_one_named(read, refusal):
    text = "month,flow_m3\n2021-01,1\n"
    assert "does not name its CPA" in str(refusal(text, cpas=TWO))
    assert "does not name its CPA" in str(refusal(text, cpas=TWO, saved_maps={"A": FileMap(cpa="A", decimal=",")}))
    assert "make them agree" in str(refusal(text, cpas=TWO, cpa="A", default_cpa="B"))
    assert "unknown CPA" in str(refusal(text, cpa="B"))
    assert flows(read(text, cpas=TWO, default_cpa="B")) == [("B", 1)]


def test_the_only_saved_map_that_fits_names_the_cpa(read):
    saved = {"A": FileMap(columns={"Datum": "date", "Q": "flow_m3"}), "B": OWN_MAP}
    intake = read(OWN, cpas=TWO, saved_maps=saved)
    assert flows(intake) == [("B", 1500), ("B", 2000)]
    assert intake.files[0].map.columns == OWN_MAP.columns
    assert "was taken for B" in str([warning.message for warning in intake.warnings])


def test_a_saved_map_that_fits_wholly_beats_one_that_fits_in_part(read):
    saved = {"A": OWN_MAP, "B": FileMap(columns={"Datum": "date", "Zulauf": "flow_m3"})}
    assert flows(read(OWN, cpas=TWO, saved_maps=saved)) == [("B", 1.5), ("B", 2)]


def test_several_saved_maps_that_fit_need_the_cpa_named(read, refusal):
    saved = {"A": OWN_MAP, "B": OWN_MAP}
    assert "name the CPA" in str(refusal(OWN, cpas=TWO, saved_maps=saved))
    assert flows(read(OWN, cpas=TWO, saved_maps=saved, default_cpa="A")) == [("A", 1500), ("A", 2000)]


def test_a_saved_map_serves_only_the_cpa_that_the_file_names(read, refusal):
    saved = {"A": FileMap(columns={"Q": "flow (L)"}), "B": FileMap(columns={"Q": "flow (ML)"})}
    assert flows(read("cpa,month,Q\nB,2021-01,1\n", cpas=TWO, saved_maps=saved)) == [("B", 1000)]
    both = "cpa,month,Q\nA,2021-01,1\nB,2021-01,1\n"
    assert "several CPAs" in str(refusal(both, cpas=TWO, saved_maps=saved))
    assert "A has no such map" in str(refusal(both, cpas=TWO, saved_maps={"B": saved["B"]}))


def test_the_map_of_a_cpa_out_of_reach_is_not_used(refusal):
    assert "no header is the name of a reading" in str(refusal(OWN, cpas=["A", "C"], saved_maps={"B": OWN_MAP}))


@pytest.mark.parametrize("extra", ["", ",note"])
def test_a_saved_map_does_not_bend_a_standard_file(read, extra):
    columns = {1: "date", 2: "flow (ML)", 3: "biogas_m3"}
    saved = {"A": FileMap(columns=columns, date_format="D-%d/%m/%y", decimal=",", step="day")}
    text = f"month,flow_m3{extra}\n2021-01,1.234{extra}\n"
    assert flows(read(text, saved_maps=saved)) == [("A", 1.234)]


def test_a_saved_map_settles_what_a_standard_file_leaves_open(read):
    assert flows(read("month;flow_m3\n2021-01;1.234\n", saved_maps={"A": FileMap(decimal=",")})) == [("A", 1234)]


def test_a_saved_step_does_not_turn_days_into_a_month(read):
    intake = read("date,flow_m3\n2021-01-05,1\n", saved_maps={"A": FileMap(step="month")}, usual_step=lambda _: 86400)
    assert intake.files[0].step == 86400


@pytest.mark.parametrize("columns", [{2: "flow_m3"}, {2: "flow (m3)"}, {"Q (L)": "flow_m3"}, {2: "cod_mg_l"}])
def test_a_map_does_not_overrule_a_header_s_unit_unawares(refusal, columns):
    [problem] = refusal("month,Q (L)\n2021-01,1000\n", columns=columns).problems
    assert (problem.column, 'its header says "L"' in problem.message) == ("Q (L)", True)


@pytest.mark.parametrize(
    ("columns", "flow", "warnings"),
    [({2: "flow (litres)"}, 1, 0), ({2: "flow"}, 1, 0), ({"Q (L)": "flow (m3)"}, 1000, 1)],
)
def test_a_map_may_repeat_a_header_s_unit_or_leave_it_or_overrule_it_by_name(read, columns, flow, warnings):
    intake = read("month,Q (L)\n2021-01,1000\n", columns=columns)
    assert (flows(intake), len(intake.warnings)) == ([("A", flow)], warnings)


def test_saved_positions_serve_only_the_header_row_that_they_were_counted_in(read, refusal):
    counted = FileMap(columns={1: "month", 2: "flow_m3", 3: "cod_mg_l"}).counted_in(["Monat", "Zulauf", "CSB", "Notiz"])
    saved = {"A": counted}
    assert flows(read("MONAT,Zulauf,CSB,pH\n2021-01,1,2,7\n", cpas=TWO, saved_maps=saved)) == [("A", 1)]
    swapped = "Monat,CSB,Zulauf\n2021-01,2,1\n"
    assert "send a map" in str(refusal(swapped, saved_maps=saved))
    assert "may mean other columns" in str(refusal(swapped, **counted.model_dump()))


def test_saved_positions_of_a_file_with_no_header_need_its_width(read, refusal):
    saved = {"A": FileMap(columns={1: "month", 2: "flow_m3"}).counted_in(["", "", ""])}
    assert flows(read("2021-01,1,2\n", saved_maps=saved)) == [("A", 1)]
    assert "send a map" in str(refusal("2021-01,9,1,2\n", saved_maps=saved))


def test_bare_positions_do_not_say_whose_a_file_is(refusal):
    saved = {"A": FileMap(columns={1: "month", 2: "flow_m3"})}
    assert refusal("Month,Power\n2021-01,5\n", cpas=TWO, saved_maps=saved).files[0].map is None


@pytest.mark.parametrize("is_saved", [False, True])
@pytest.mark.parametrize(("header", "page"), [("Atıksu", "cp1254"), ("Průtok", "cp1250"), ("Παροχή", "cp1253")])
def test_a_map_s_headers_choose_the_code_page(read, header, page, is_saved):
    columns = {header: "flow_m3"}
    options = {"saved_maps": {"A": FileMap(columns=columns)}} if is_saved else {"columns": columns}
    assert flows(read(f"month,{header},cod_mg_l\n2021-01,1,2\n".encode(page), **options)) == [("A", 1)]


def test_a_rate_over_the_file_s_own_step_agrees_with_an_amount(read, refusal):
    assert flows(read("month,Q (m3/month)\n2021-01,7\n", columns={"Q (m3/month)": "flow_m3"})) == [("A", 7)]
    assert "its header says" in str(refusal("month,Q (m3/d)\n2021-01,7\n", columns={"Q (m3/d)": "flow_m3"}))
