from dataclasses import replace
from itertools import permutations, product

import pytest

from tests.support.service import PLAIN_TYPE, PROGRAMME, eligible_cpa, readings

PATHS = ("cpas/a/explanation", "cpas/a/workbook", "report", "comparison?with={run}", "packs")


@pytest.fixture
def run(service):
    service.set_up("a", "b").manager.upload(readings(a={"2015-01": 100}))
    return service.manager.run()["id"]


@pytest.fixture
def foreign_run(service, run):
    service.admin.post("/programmes", PROGRAMME | {"code": "q"})
    service.admin.post("/programmes/q/cpa-types", PLAIN_TYPE)
    service.admin.post("/programmes/q/cpas", eligible_cpa("a", 50))
    return service.admin.run(programme="q")["id"]


def test_each_answer_has_its_media_type(service, run):
    answers = [service.verifier.request("GET", f"/runs/{run}/{path.format(run=run)}") for path in PATHS]

    kinds = [answer.mimetype.rpartition("/")[2].rpartition(".")[2] for answer in answers]
    assert kinds == ["json", "sheet", "html", "json", "json"]
    assert answers[1].headers["Content-Disposition"] == f"attachment; filename={run}-a.xlsx"


def test_a_pack_is_not_found_under_another_run(service, run, foreign_run):
    pack = service.manager.post(f"/runs/{run}/packs")["id"]

    assert "has no pack" in service.admin.get(f"/runs/{foreign_run}/packs/{pack}", expect=404)["detail"]


def test_both_runs_must_be_granted_and_of_one_programme(service, run, foreign_run):
    for (new, old), form in product(permutations((run, foreign_run)), ("json", "csv")):
        path = f"/runs/{new}/comparison?with={old}&format={form}"
        assert "that this token is granted" in service.manager.get(path, expect=404)["detail"]
        assert "different programmes" in service.admin.get(path, expect=422)["detail"]


def test_a_run_that_is_not_computed_has_nothing_to_show(service, run):
    queued = service.manager.post("/programmes/p/runs")["id"]

    for path in PATHS[:-1]:
        assert "it is queued" in service.manager.get(f"/runs/{queued}/{path.format(run=run)}", expect=409)["detail"]
    assert "it is queued" in service.manager.post(f"/runs/{queued}/packs", expect=409)["detail"]


def test_what_is_wrong_with_a_request_is_named(service, run):
    for path, status, words in [
        ("cpas/z/explanation", 404, "does not cover a CPA 'z'"),
        ("cpas/b/workbook", 409, "no month of its crediting period is covered"),
        ("cpas/a/explanation?term=BE_CH5", 422, "did you mean BE_CH4?"),
        ("cpas/a/explanation?month=2015-13", 422, "must be a month"),
        ("cpas/a/explanation?month=2015-02", 422, "is not among its computed months"),
        ("comparison", 422, "with"),
        (f"comparison?with={run}&cpa=z", 404, "neither run covers"),
    ]:
        assert words in service.manager.get(f"/runs/{run}/{path}", expect=status)["detail"]
    assert "does not cover it" in service.manager.post(f"/runs/{run}/packs", {"cpas": ["z"]}, expect=422)["detail"]


def test_starting_a_pack_wakes_a_worker_and_says_where_to_ask(service, run):
    woken = []
    service.app.extensions["poa"] = replace(service.app.extensions["poa"], wake=lambda: woken.append(True))

    answer = service.verifier.request("POST", f"/runs/{run}/packs", expect=202)

    place = answer.headers["Location"].removeprefix("/api/v1")
    assert woken and service.verifier.get(place) == answer.json
    assert "it is waiting" in service.verifier.get(f"{place}/file", expect=409)["detail"]
