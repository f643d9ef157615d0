import pytest

from tests.support.service import PROGRAMME, service_in

JSON = {"content_type": "application/json"}


@pytest.fixture(scope="module")
def manager(tmp_path_factory):
    with service_in(tmp_path_factory.mktemp("problems")) as service:
        yield service.set_up("a").manager


def problem(manager, method, path, status, **sent):
    response = manager.request(method, path, expect=status, **sent)
    assert (response.mimetype, response.json["status"]) == ("application/problem+json", status)
    assert response.json["title"] and response.json["detail"]
    return response.json


@pytest.mark.parametrize(
    ("method", "path", "body", "field"),
    [
        ("POST", "/programmes", {"code": "x"}, "start"),
        ("POST", "/programmes", PROGRAMME | {"code": "../x"}, "code"),
        ("POST", "/programmes", PROGRAMME | {"start": 2015}, "start"),
        ("POST", "/programmes", PROGRAMME | {"title": "a\0b"}, "title"),
        ("POST", "/programmes", PROGRAMME | {"rules": {"crediting": [{"years": 0}]}}, "rules.crediting.0.years"),
        ("PATCH", "/programmes/p", {"version": "1"}, "version"),
        ("POST", "/programmes/p/runs", {"through": "2015-13"}, "through"),
        ("POST", "/programmes/p/runs", {"cpas": ["b"]}, "cpas"),
        ("GET", "/programmes?limit=0", None, "limit"),
        ("GET", "/programmes?limit=1&limit=2", None, "limit"),
        ("GET", "/programmes/p/cpas?status=gone", None, "status"),
    ],
)
def test_an_error_names_its_field(manager, method, path, body, field):
    assert [error["field"] for error in problem(manager, method, path, 422, json=body)["errors"]] == [field]


@pytest.mark.parametrize(
    ("method", "path", "sent", "status", "cause"),
    [
        ("POST", "/programmes", {"json": PROGRAMME | {"titel": "x"}}, 422, "did you mean title?"),
        ("POST", "/programmes", {"data": '{"code": ', **JSON}, 422, "not valid JSON"),
        ("POST", "/programmes", {"data": '{"code": "x", "code": "y"}', **JSON}, 422, "twice"),
        ("POST", "/programmes", {"data": '{"life_years": NaN}', **JSON}, 422, "finite"),
        ("POST", "/programmes", {"data": '{"title": "\\ud800"}', **JSON}, 422, "request.json"),
        ("POST", "/programmes", {"data": "code=x"}, 415, "application/json"),
        ("PATCH", "/programmes/p", {"json": []}, 422, "object"),
        ("POST", "/programmes/p/cpas?dry_run=true", {"json": {}}, 422, "dry_run"),
        ("GET", "/programmes/p%00", {}, 422, "control characters"),
        ("GET", f"/programmes/p/inclusions/{10**30}", {}, 404, "no inclusion"),
        ("GET", "/tokens", {}, 403, "may not"),
        ("GET", "/nowhere", {}, 404, "not found"),
        ("DELETE", "/programmes/p", {}, 405, "not allowed"),
    ],
)
def test_every_error_is_a_problem_with_its_cause(manager, method, path, sent, status, cause):
    assert cause in problem(manager, method, path, status, **sent)["detail"]
