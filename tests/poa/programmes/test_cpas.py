import gzip
import io
import json
from datetime import date

import pytest

from tests.support.service import eligible_cpa, xlsx

CPAS = "/programmes/p/cpas"
HEADER = ["code", "type", "crediting_start", "crediting_years", "depth_m", "statements.no_diverted_aid"]
CSV = ",".join(HEADER) + "\n007,plain,2015-01-01,7,2.5,Letter\nx,PLAIN,2016-03-15,10,,\n"
FIRST = {"code": "007", "type": "plain", "crediting_start": "2015-01-01", "crediting_years": 7}
FIRST |= {"parameters": {"depth_m": 2.5}, "statements": {"no_diverted_aid": "Letter"}}
LIST = [FIRST, {"code": "x", "type": "PLAIN", "crediting_start": "2016-03-15", "crediting_years": 10}]
SHEET = xlsx([HEADER, ["007", "plain", date(2015, 1, 1), 7, 2.5, "Letter"], ["x", "PLAIN", date(2016, 3, 15), 10]])
WAYS = {
    "json": lambda: {"json": LIST},
    "gzipped json": lambda: {
        "data": gzip.compress(json.dumps(LIST).encode()),
        "content_type": "application/json",
        "headers": {"Content-Encoding": "gzip"},
    },
    "csv": lambda: {"data": CSV, "content_type": "text/csv"},
    "multipart csv": lambda: {"data": {"file": (io.BytesIO(CSV.encode()), "list.csv")}},
    "xlsx": lambda: {"data": SHEET},
}


@pytest.fixture
def manager(service):
    return service.set_up("a", include=False).manager


@pytest.mark.parametrize("way", WAYS)
def test_every_form_of_list_registers_the_same(manager, way):
    assert manager.post(CPAS, expect=201, **WAYS[way]()) == {"count": 2, "cpas": ["007", "x"]}
    first, second = manager.get(f"{CPAS}/007"), manager.get(f"{CPAS}/X")
    assert (first["status"], first["parameters"]) == ("proposed", {"depth_m": 2.5})
    assert first["statements"]["no_diverted_aid"][0]["evidence"] == "Letter"
    assert (second["last_credited_day"], second["parameters"]) == ("2026-03-14", {})


def test_a_list_is_taken_whole_or_not_at_all(service, manager):
    before = service.contents()
    wrong = [
        eligible_cpa("good", 1),
        eligible_cpa("b", 2, type="plian"),
        eligible_cpa("c", 3, crediting_start="soon"),
        eligible_cpa("d", 4, parameters={"cod_out_t": 1001}),
    ]
    errors = manager.post(CPAS, wrong, expect=422)["errors"]
    assert [error["field"].split(".")[:2] for error in errors] == [
        *(["1", "type"], ["2", "crediting_start"], ["3", "parameters"])
    ]
    manager.post(CPAS, [eligible_cpa("good", 1), eligible_cpa("A", 2)], expect=409)
    manager.post(CPAS, [eligible_cpa("twin", 1), eligible_cpa("TWIN", 2)], expect=422)
    manager.post(CPAS, [], expect=422)
    assert service.contents() == before


def test_a_cpa_can_move_in_with_its_dated_changes(manager):
    change = {"from_month": "2016-05", "reason": "Dredged", "parameters": {"depth_m": 5}}
    manager.post(CPAS, eligible_cpa("b", 1, changes=[change]))
    assert manager.post("/programmes/p/inclusions", {"included_on": "2015-01-01"})["included"] == ["a", "b"]


def test_a_fault_in_a_file_names_its_row_and_column(manager):
    sent = {"file": (io.BytesIO(CSV.replace("2.5", "-2.5").encode()), "list.csv")}
    [error] = manager.post(CPAS, data=sent, expect=422)["errors"]
    assert (error["file"], error["row"], error["column"]) == ("list.csv", 2, "depth_m")


def test_cpas_are_searched_filtered_and_paged(manager):
    manager.post(CPAS, [eligible_cpa("b", 1, name="100% starch"), eligible_cpa("C", 2, name="Starch mill")])
    manager.post(f"{CPAS}/c/exclusion", {"reason": "Closed"})

    def codes(query):
        return [cpa["code"] for cpa in manager.get(f"{CPAS}?{query}")["items"]]

    assert (codes("search=STARCH"), codes("search=%25"), codes("type=other")) == (["b", "C"], ["b"], [])
    assert (codes("status=proposed"), codes("status=excluded")) == (["a", "b"], ["C"])
    assert (codes("limit=2"), codes("limit=2&offset=2")) == (["a", "b"], ["C"])
    assert [manager.get(f"{CPAS}?limit={limit}")["next_offset"] for limit in (2, 3)] == [2, None]


def test_a_proposed_cpa_can_be_edited_and_an_included_one_only_renamed(manager):
    assert manager.patch(f"{CPAS}/a", {"version": 1, "parameters": {"depth_m": 3}})["parameters"] == {"depth_m": 3}
    manager.patch(f"{CPAS}/a", {"version": 2, "parameters": {"cod_out_t": 1001}}, expect=422)
    manager.post("/programmes/p/inclusions", {"included_on": "2015-01-01"})
    refusal = manager.patch(f"{CPAS}/a", {"version": 3, "parameters": {"depth_m": 5}, "latitude": 1}, expect=422)
    assert [error["field"] for error in refusal["errors"]] == ["latitude", "parameters"]
    assert manager.patch(f"{CPAS}/a", {"version": 3, "name": "Mill"})["name"] == "Mill"
