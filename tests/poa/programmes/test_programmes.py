from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.service import PROGRAMME

RECORDS = {"/programmes/p": "title", "/programmes/p/cpa-types/plain": "title", "/programmes/p/cpas/a": "name"}


def test_a_manager_is_granted_the_programme_that_they_create(service):
    manager = service.client("manager")
    service.admin.post("/programmes", PROGRAMME | {"code": "other"})
    manager.post("/programmes", PROGRAMME, expect=201)
    assert [programme["code"] for programme in manager.items("/programmes")] == ["p"]
    assert manager.post("/programmes", PROGRAMME | {"code": "P"}, expect=409)["errors"][0]["field"] == "code"


def test_the_standards_rules_can_be_changed_and_put_back(service):
    rules = service.admin.post("/programmes", PROGRAMME)["rules_in_force"]
    assert (rules["end"], rules["last_vintage"]) == ("2035-12-31", 2020)
    patch = {"version": 1, "life_years": 20, "rules": {"last_vintage": "none"}}
    rules = service.admin.patch("/programmes/P", patch)["rules_in_force"]
    assert (rules["end"], rules["last_vintage"]) == ("2027-12-31", None)
    rules = service.admin.patch("/programmes/p", {"version": 2, "rules": None})["rules_in_force"]
    assert (rules["end"], rules["last_vintage"]) == ("2027-12-31", 2020)


@pytest.mark.parametrize("patch", [{"code": "q"}, {"standard": "vcs"}, {"start": "2009-01-01"}, {"life_years": 13}])
def test_what_included_cpas_rest_on_cannot_change(service, patch):
    refusal = service.set_up("a").manager.patch("/programmes/p", {"version": 1, **patch}, expect=422)
    assert [error["field"] for error in refusal["errors"]] == list(patch)


def test_a_programme_may_end_on_its_last_credited_day(service):
    changed = service.set_up("a").manager.patch("/programmes/p", {"version": 1, "life_years": 14})
    assert changed["rules_in_force"]["end"] == "2021-12-31"


@pytest.mark.parametrize(("path", "field"), RECORDS.items())
def test_two_managers_cannot_overwrite_each_other(service, path, field):
    first = service.set_up("a", include=False).manager
    second = service.client("manager", "second", programmes=["p"])
    seen = {"If-Match": second.request("GET", path).headers["ETag"]}
    assert first.request("PATCH", path, {field: "First"}, headers=seen).headers["ETag"] == '"2"'
    second.patch(path, {field: "Second"}, headers=seen, expect=412)
    second.patch(path, {field: "Second", "version": 1}, expect=412)
    second.patch(path, {field: "Second"}, headers={"If-Match": "*"}, expect=412)
    second.patch(path, {field: "Second"}, expect=428)
    assert second.get(path)[field] == "First"
    assert second.patch(path, {field: "First", "version": 2})["version"] == 2
    assert second.patch(path, {field: "Second", "version": 2})["version"] == 3


def test_of_edits_at_the_same_moment_one_wins(service):
    token = service.set_up("a").manager.token

    def edit(title):
        headers = {"Authorization": f"Bearer {token}", "If-Match": '"1"'}
        return service.send("PATCH", "/api/v1/programmes/p", json={"title": title}, headers=headers).status_code

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(edit, "wxyz")) == [200, 412, 412, 412]
