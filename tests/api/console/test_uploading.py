import base64
import io
import zipfile

import pytest

from api.console import drafts
from tests.support.service import months_from, readings, xlsx

OWN_FILE = ("plant.csv", "Periode,Zulauf,Notiz\n2015-01,2000,ok\n2015-02,3000,ok\n")
MEANINGS = {"Periode": {"meaning": "month"}, "Zulauf": {"meaning": "flow", "unit": "L"}}


@pytest.fixture
def operator(service, visit):
    service.set_up("a", "b")
    return visit(service.client("operator", programmes=["p"], cpas=["a"]))


def check(operator, file, expect=200, **more):
    return operator.submit(operator.get("/programmes/p/uploads"), "/uploads", expect, file=file, **more)


def confirm(operator, page, expect=200, **more):
    return operator.submit(page, "/uploads", expect, press="confirm", **more)


def stored(service, reading="flow_m3"):
    values = service.manager.items(f"/programmes/p/cpas/a/readings?history=false&reading={reading}")
    return {value["time"][:10]: value["value"] for value in values}


def test_nothing_is_stored_until_the_very_file_is_confirmed(service, operator):
    before, data = service.contents(), xlsx([["month", "flow_m3"], ["2015-01", 7]])
    preview = check(operator, ("flows.xlsx", data))
    assert "1 new value and 0 changes" in preview.text
    assert service.contents() == before
    done = confirm(operator, preview)
    assert stored(service) == {"2015-01-01": 7}
    assert operator.get(f"{done.url}/files/0").response.data == data
    assert "changes nothing" in confirm(operator, preview, 409).text


def test_a_saved_map_can_be_forgotten_and_its_readings_stay(service, operator, visit):
    service.manager.upload(OWN_FILE[1], query="?cpa=a", map='{"columns": {"Periode": "month", "Zulauf": "flow_m3"}}')
    assert "Forget the map" not in visit(service.verifier).get("/programmes/p/cpas/a").text
    page = operator.submit(operator.get("/programmes/p/cpas/a"), "/map/removal")
    assert "Forget the map" not in page.text
    assert not service.manager.get("/programmes/p/cpas/a/map").get("columns")
    assert stored(service) == {"2015-01-01": 2000, "2015-02-01": 3000}


def test_problems_are_shown_by_row_and_nothing_is_stored(service, operator):
    before = service.contents()
    page = check(operator, ("x.csv", "cpa,month,flow_m3\na,2015-01,1\na,2015-02,lots\nb,2015-03,1\n"), 422)
    assert "3 flow_m3" in page.text and "4 cpa" in page.text
    assert "confirm" not in page.form("/uploads")["buttons"]
    operator.submit(page, "/uploads", 422, confirm="")
    assert service.contents() == before


def test_unknown_columns_are_given_a_meaning_once(service, operator):
    preview = operator.submit(check(operator, OWN_FILE, 422), "/uploads", columns=MEANINGS)
    assert "Zulauf flow_m3 given in L" in preview.text
    assert service.manager.get("/programmes/p/cpas/a/map")["columns"] == {}
    confirm(operator, preview)
    assert service.manager.get("/programmes/p/cpas/a/map")["columns"] == {"Periode": "month", "Zulauf": "flow (L)"}
    confirm(operator, check(operator, ("next.csv", "Periode,Zulauf\n2015-03,4000\n")))
    assert stored(service) == {"2015-01-01": 2, "2015-02-01": 3, "2015-03-01": 4}


def test_a_second_kind_of_file_adds_to_the_saved_map(service, operator):
    confirm(operator, operator.submit(check(operator, OWN_FILE, 422), "/uploads", columns=MEANINGS))
    page = check(operator, ("fuel.csv", "month,Diesel\n2015-01,500\n"), 422)
    diesel = {"Diesel": {"meaning": "fuel.", "member": "diesel", "unit": "kg"}}
    confirm(operator, operator.submit(page, "/uploads", columns=diesel))
    assert stored(service, "fuel_t.diesel") == {"2015-01-01": 0.5}
    assert list(service.manager.get("/programmes/p/cpas/a/map")["columns"]) == ["Periode", "Zulauf", "Diesel"]


@pytest.mark.parametrize(
    ("choice", "words"),
    [
        ({"meaning": "flow"}, "has no unit"),
        ({"meaning": "flow", "unit": "kg"}, "is not a unit of flow"),
        ({"unit": "L"}, "has a unit but no meaning"),
    ],
)
def test_a_unit_is_never_guessed_and_a_wrong_one_can_be_mended(operator, choice, words):
    page = operator.submit(check(operator, OWN_FILE, 422), "/uploads", 422, columns=MEANINGS | {"Zulauf": choice})
    assert words in page.text
    assert "2 new values" in operator.submit(page, "/uploads", columns={"Zulauf": MEANINGS["Zulauf"]}).text


def test_columns_with_one_header_are_told_apart_by_position(service, operator):
    page = check(operator, ("x.csv", "month,Meter,Meter\n2015-01,5,6\n"), 422)
    confirm(operator, operator.submit(page, "/uploads", columns={"3": {"meaning": "flow", "unit": "m3"}}))
    assert stored(service) == {"2015-01-01": 6}


def test_doubtful_dates_are_settled_on_the_page(service, operator):
    page = check(operator, ("x.csv", "date,flow_m3\n01/02/2015,5\n02/02/2015,6\n"), 422)
    confirm(operator, operator.submit(page, "/uploads", day_first="true", step="day"))
    assert stored(service) == {"2015-02-01": 5, "2015-02-02": 6}


def test_the_tables_of_a_zip_share_the_answer_for_a_header(service, operator):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("1.csv", "month,Zulauf\n2015-01,1000\n")
        archive.writestr("2.csv", "Zulauf,month\n2000,2015-02\n")
    page = check(operator, ("both.zip", data.getvalue()), 422)
    confirm(operator, operator.submit(page, "/uploads", columns=MEANINGS))
    assert stored(service) == {"2015-01-01": 1, "2015-02-01": 2}


@pytest.mark.parametrize(
    "change",
    [
        {"content": base64.b64encode(b"month,flow_m3\n2015-01,9\n").decode()},
        {"columns": {"flow_m3": {"meaning": "flow", "unit": "L"}}},
    ],
)
def test_what_was_not_previewed_is_shown_and_not_stored(service, operator, change):
    page = confirm(operator, check(operator, ("x.csv", "month,flow_m3\n2015-01,7\n")), 409, **change)
    assert "Nothing was stored" in page.text and stored(service) == {}


def test_a_value_that_arrived_since_the_preview_is_not_overwritten_unseen(service, operator):
    preview = check(operator, ("x.csv", "month,flow_m3\n2015-01,7\n"))
    service.manager.upload("cpa,month,flow_m3\na,2015-01,8\n")
    again = confirm(operator, preview, 409)
    assert "2015-01 flow_m3 8 7" in again.text and stored(service) == {"2015-01-01": 8}
    confirm(operator, again)
    assert stored(service) == {"2015-01-01": 7}


def test_files_that_cannot_be_taken(operator, monkeypatch):
    assert "no CPA 'b'" in check(operator, OWN_FILE, 422, cpa="b").text
    assert "Choose a file" in check(operator, ("", ""), 422).text
    assert "cannot be stored" in check(operator, ("empty.csv", ""), 422).text
    assert "did not arrive whole" in operator.submit(check(operator, OWN_FILE, 422), "/uploads", 422, content="?").text
    monkeypatch.setattr(drafts, "MAX_FILE_BYTES", 10)
    assert "zip it" in check(operator, OWN_FILE, 413).text


def test_missing_months_follow_an_upload_and_its_withdrawal(operator):
    done = confirm(operator, check(operator, ("x.csv", readings(a=months_from("2015-01", [1] * 82)))))
    assert "2 months missing" in operator.get("/").text and "2021-11 to 2021-12" in operator.get("/").text
    operator.submit(done, "/withdrawal", 422, reason=" ")
    operator.submit(done, "/withdrawal", reason="Another site's meter")
    assert "84 months missing" in operator.get("/").text


def test_positions_can_be_chosen_anew_for_another_header_row(service, operator):
    first = check(operator, ("x.csv", "month,Meter,Meter\n2015-01,5,6\n"), 422)
    confirm(operator, operator.submit(first, "/uploads", columns={"3": {"meaning": "flow", "unit": "m3"}}))
    second = check(operator, ("lab.csv", "month,cod_mg_l,Probe,Probe\n2015-01,5,6,7\n"))
    confirm(operator, operator.submit(second, "/uploads", columns={"4": {"meaning": "temperature", "unit": "C"}}))
    assert (stored(service), stored(service, "temperature_c")) == ({"2015-01-01": 6}, {"2015-01-01": 7})
