"""Every page with every role, on a programme whose users typed markup wherever they could."""

from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import pytest

from tests.support.browser import Visitor
from tests.support.service import PROGRAMME, eligible_cpa, months_from, readings, service_in

HOSTILE = "\"'><hostile onload=x>{{7*7}}"
UPLOAD_PAGES = {"uploads", "upload", "upload_file"}
OWN = {"home", "programmes", "overview", "cpas", "cpa", "readings", "template", "template_of_type", *UPLOAD_PAGES}
OWN |= {"findings", "finding"}
OWN |= {"password", "type_month", "add_calibration"}
ADMINS_ONLY = {"everybody", "invite_to_server", "new_token", "add_person"}
MANAGERS_ONLY = {
    *("import_form", "inclusion", "issue_form", "new_programme", "edit_programme", "new_schedule", "edit_schedule"),
    *("new_type", "edit_type", "template_of_list", "change_many", "new_cpa", "edit_cpa", "edit_baseline", "renew"),
    *("change_parameters", "exclude", "add_statements", "count_equipment", "prior_issuance", "new_meter", "edit_meter"),
    *("members", "invite", "sites_of_person", "remove_person"),
}
CLOSED = {
    "admin": set(),
    "manager": ADMINS_ONLY,
    "verifier": ADMINS_ONLY | MANAGERS_ONLY | {"type_month", "add_calibration"},
}


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    with service_in(tmp_path_factory.mktemp("home")) as service:
        service.set_up("a", "b", programme={"title": HOSTILE}, name=HOSTILE, implementer=HOSTILE, estimate_t=120)
        manager = service.client("manager", name=HOSTILE, programmes=["p"])
        manager.post("/programmes/p/cpas", eligible_cpa("new", 5, country=HOSTILE))
        calibration = {"date": "2014-12-01", "certificate": HOSTILE}
        meter = {"code": "FT-1", "readings": ["flow_m3"], "max_error_pct": 2, "calibration_months": 24}
        manager.post("/programmes/p/cpas/a/meters", meter | {"calibrations": [calibration]})
        own = readings(a=months_from("2015-01", [100.5, 200])).replace("\n", f",{HOSTILE[2:]}\n")
        upload = manager.upload(own, name=f"{HOSTILE[1:]}.csv")["id"]
        others = manager.upload(readings(b={"2015-01": 50}))["id"]
        service.issue("2015-01")
        manager.upload(readings(a={"2015-01": 150}))
        run = manager.run("2015-02", "issuance")["id"]
        for path in ("approvals", "estimate-reasons"):
            manager.post(f"/runs/{run}/{path}", {"cpas": ["a"], "reason": HOSTILE})
        service.verifier.post(f"/runs/{run}/verification", {"decision": "verified", "note": HOSTILE})
        finding = service.verifier.post("/programmes/p/cpas/a/findings", {"message": HOSTILE})
        manager.post(f"/programmes/p/findings/{finding['id']}/answers", {"answer": HOSTILE, "evidence": HOSTILE})
        service.admin.post("/programmes", PROGRAMME | {"code": "q"})
        clients = {
            "admin": service.admin,
            "manager": manager,
            "verifier": service.verifier,
            "operator": service.client("operator", programmes=["p"], cpas=["a"]),
            "stranger": service.client("manager", programmes=["q"]),
        }
        parts = {"code": "p", "cpa": "a", "cpa_type": "plain", "run_id": run, "upload_id": upload, "position": 0}
        parts |= {"kind": "late", "pack_id": manager.post(f"/runs/{run}/packs", {"cpas": ["a"]})["id"]}
        service.finish(manager, run)
        parts |= {
            "schedule_id": manager.post("/programmes/p/schedules", {"cron": "*/7 3 * * *"})["id"],
            "sha256": manager.post("/programmes/p/evidence", data=b"x")["sha256"],
            "invitation_id": manager.post("/programmes/p/invitations", {"name": HOSTILE, "cpas": ["a"]})["id"],
            "person_id": next(p["id"] for p in manager.items("/programmes/p/people") if p["role"] == "operator"),
            "token_id": 1,
            "finding_id": finding["id"],
            "meter": "FT-1",
        }
        visitors = {role: Visitor(service.app, client.token) for role, client in clients.items()}
        yield SimpleNamespace(app=service.app, visitors=visitors, parts=parts, run=run, others=others)


def every_page(world):
    addresses = world.app.url_map.bind("localhost")
    for rule in world.app.url_map.iter_rules():
        name = rule.endpoint.removeprefix("console.")
        if name != rule.endpoint and "GET" in rule.methods and name not in ("static", "sign_in", "join"):
            query = {"first": "2015-02", "last": "2015-02"} if name == "figure" else {}
            yield name, addresses.build(rule.endpoint, {part: world.parts[part] for part in rule.arguments} | query)


def assert_safe(page):
    policy = page.response.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy
    labelled = {attrs.get("for") for tag, attrs in page.elements if tag == "label"}
    for tag, attrs in page.elements:
        assert tag not in ("hostile", "style") and not any(name == "style" or name[:2] == "on" for name in attrs)
        assert not urlsplit(attrs.get("href") or attrs.get("src") or "").netloc
        assert tag != "script" or attrs["src"] == "/static/console.js"
        if tag in ("input", "select", "textarea") and attrs.get("type") not in ("hidden", "checkbox"):
            assert "aria-label" in attrs or attrs["id"] in labelled


@pytest.mark.parametrize("role", ["admin", "manager", "verifier", "operator"])
def test_each_role_gets_its_own_pages_and_no_others(world, role):
    for name, path in every_page(world):
        allowed = name in OWN if role == "operator" else name not in CLOSED[role]
        page = world.visitors[role].get(path, expect=200 if allowed else 403)
        if name != "report":  # which has a policy of its own
            assert_safe(page)


@pytest.mark.parametrize("role", ["manager", "verifier", "operator"])
def test_no_link_leads_a_role_to_an_error(world, role):
    waiting, seen = ["/"], set()
    while waiting:
        parts = urlsplit(link := waiting.pop())
        query = parse_qs(parts.query)
        if (kind := (parts.path, *sorted(query), *query.get("show", ()))) not in seen:
            seen.add(kind)
            page = world.visitors[role].get(link)
            assert "hostile" not in dict(page.elements)
            waiting += page.links
    assert len(seen) > 8


def test_markup_that_users_typed_shows_as_text(world):
    run = f"/runs/{world.run}"
    for path in ("/programmes/p/cpas/a", run, f"{run}/cpas/a", f"{run}/cpas?show=rise"):
        assert world.visitors["verifier"].get(path).text.count(HOSTILE) >= 2  # the programme's title is one
    manager = world.visitors["manager"]
    assessed = manager.submit(manager.get("/programmes/p/inclusion"), "/inclusion")
    assert "not among the host countries" in assessed.text
    assert_safe(assessed)
    assert_safe(manager.get(f"/programmes/p/cpas?search={HOSTILE}"))
    file = (f"{HOSTILE[1:]}.csv", f"month,flow_m3,{HOSTILE[2:]}\n2015-03,{HOSTILE[2:]},1\n")
    assert_safe(manager.submit(manager.get("/programmes/p/uploads"), "/uploads", 422, file=file, cpa="a"))


def test_a_stranger_finds_nothing_and_the_signed_out_are_sent_to_sign_in(world):
    for name, path in every_page(world):
        assert Visitor(world.app).get(path).url.startswith("/sign-in")
        if name not in ("home", "programmes", "password", "new_programme"):
            assert HOSTILE not in world.visitors["stranger"].get(path, 403 if name in ADMINS_ONLY else 404).text


def test_a_stranger_can_change_nothing(world):
    stranger = world.visitors["stranger"]
    fields = dict(stranger.get("/").form("/sign-out")["fields"])
    addresses = world.app.url_map.bind("localhost")
    for rule in world.app.url_map.iter_rules():
        if rule.endpoint.startswith("console.") and "POST" in rule.methods and rule.arguments:
            path = addresses.build(rule.endpoint, {part: world.parts[part] for part in rule.arguments}, method="POST")
            of_verifiers = path.endswith(("/verification", "/findings", "/closure"))
            needs_another_role = of_verifiers or path.startswith("/people") or path.endswith("/people/new")
            assert stranger.client.post(path, data=fields).status_code == (403 if needs_another_role else 404)


def test_an_operator_sees_only_their_own(world):
    operator = world.visitors["operator"]
    for path in ("cpas/b", "cpas/b/readings", "cpas/b/template", f"uploads/{world.others}/files/0", "uploads?cpa=b"):
        operator.get(f"/programmes/p/{path}", expect=404)
    assert [link for link in operator.get("/programmes/p/cpas").links if "/cpas/" in link] == ["/programmes/p/cpas/a"]


@pytest.mark.parametrize(
    "path",
    [
        "/programmes/p/cpas?offset=-1",
        "/programmes/p/cpas?search=%00",
        "/programmes/p/ledger?vintage=soon",
        "/programmes/p/cpas/a/readings?month=2015-13",
        "/programmes/%00",
    ],
)
def test_a_wrong_address_is_refused_on_a_page(world, path):
    assert "That could not be done" in world.visitors["manager"].get(path, expect=422).text


@pytest.mark.parametrize(
    ("path", "kind"),
    [("/nothing", "text/html"), *((p, "application/problem+json") for p in ("/api/v1/nothing", "/docs/nothing"))],
)
def test_errors_are_pages_except_on_the_api(world, path, kind):
    assert world.visitors["manager"].get(path, expect=404).response.mimetype == kind


def test_the_api_document_leaves_the_console_out(world):
    paths = world.app.test_client().get("/openapi.json").json["paths"]
    assert [path for path in paths if not path.startswith("/api/v1/")] == ["/health"]


def test_empty_pages_say_what_to_do_next(service, visit):
    admin = visit(service.admin)
    assert "Create one" in admin.get("/").text
    assert "granted no programme" in visit(service.client("verifier")).get("/").text
    service.admin.post("/programmes", PROGRAMME)
    advice = {"": "Add a CPA type", "/cpas": "Import them", "/uploads": "has none yet", "/runs": "No runs yet"}
    advice |= {"/ledger": "Nothing has been issued", "/inclusion": "No CPA is proposed", "/import": "has none yet"}
    for path, words in advice.items():
        assert words in admin.get(f"/programmes/p{path}").text
