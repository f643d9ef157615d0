import base64
import stat
import zlib
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

from api.app import create_app
from api.console import sessions, throttle
from poa.access import tokens
from poa.months import now
from tests.support.browser import Shown, Visitor
from tests.support.service import service_in


@pytest.fixture(scope="module")
def shared(tmp_path_factory):
    """For the tests that change nothing but a cookie."""
    with service_in(tmp_path_factory.mktemp("home")) as service:
        yield service


def post_token(client, token, query="", **options):
    fields = dict(Shown(client.get("/sign-in", **options)).form("/sign-in")["fields"])
    return client.post(f"/sign-in{query}", data=fields | {"token": token}, **options)


def test_the_cookie_is_guarded_and_holds_no_token(shared):
    client = shared.app.test_client()
    header = post_token(client, shared.admin.token).headers["Set-Cookie"]
    assert "HttpOnly" in header and "SameSite=Lax" in header and "Secure" not in header
    value = client.get_cookie("poa_session").value
    payload = base64.urlsafe_b64decode(value.lstrip(".").split(".")[0] + "==")
    payload = zlib.decompress(payload) if value.startswith(".") else payload
    assert b"admin" in payload and shared.admin.token[4:].encode() not in payload


def test_the_cookie_is_secure_over_https(shared):
    answer = post_token(shared.app.test_client(), shared.admin.token, base_url="https://localhost")
    assert "; Secure" in answer.headers["Set-Cookie"]


def test_the_cookie_does_not_open_the_api_nor_a_bearer_token_the_console(shared):
    assert Visitor(shared.app, shared.admin.token).client.get("/api/v1/programmes").status_code == 401
    answer = shared.send("GET", "/programmes", headers={"Authorization": f"Bearer {shared.admin.token}"})
    assert answer.location == "/sign-in?next=/programmes"


def test_revoking_the_token_ends_the_session(service, visit):
    visitor = visit(service.client("manager", name="leaving"))
    assert visitor.get("/programmes").url == "/programmes"
    (token,) = (each for each in service.admin.items("/tokens") if each["name"] == "leaving")
    service.admin.request("DELETE", f"/tokens/{token['id']}")
    assert visitor.get("/programmes").url.startswith("/sign-in")


@pytest.mark.parametrize(("clock", "hours"), [(tokens, 25), (sessions, 13)])
def test_a_session_ends_with_its_token_or_after_twelve_hours(shared, monkeypatch, clock, hours):
    visitor = Visitor(shared.app, shared.client("manager", expires_in_days=1).token)
    monkeypatch.setattr(clock, "now", lambda: now() + timedelta(hours=hours))
    assert visitor.get("/programmes").url.startswith("/sign-in")


def test_signing_out(shared):
    visitor = Visitor(shared.app, shared.admin.token)
    visitor.submit(visitor.get("/"), "/sign-out")
    assert visitor.get("/").url == "/sign-in"


def test_a_session_does_not_pass_to_another_holder_of_its_token_id(shared):
    visitor = Visitor(shared.app, shared.admin.token)
    with visitor.client.session_transaction() as session:
        session["token"] = [session["token"][0], "operator", "before the restore"]
    assert visitor.get("/").url == "/sign-in"


@pytest.mark.parametrize(
    ("wanted", "location"),
    [
        ("/programmes/p/cpas%3Fstatus=proposed", "/programmes/p/cpas?status=proposed"),
        *(
            (each, "/")
            for each in ("//other.invalid", "https://other.invalid/runs", "/%5Cother.invalid", "/runs/%0d%0aX:1")
        ),
        ("/programmes/..//other.invalid", "/"),
    ],
)
def test_signing_in_leads_only_to_the_consoles_own_pages(shared, wanted, location):
    assert post_token(shared.app.test_client(), shared.admin.token, f"?next={wanted}").location == location


def test_every_post_needs_the_sessions_own_form_token(service, visit):
    service.set_up("a")
    visitor, other = visit(service.admin), visit(service.admin)
    foreign = dict(other.get("/").form("/sign-out")["fields"])
    addresses = service.app.url_map.bind("localhost")
    rules = [r for r in service.app.url_map.iter_rules() if r.endpoint.startswith("console.") and "POST" in r.methods]
    assert len(rules) >= 13
    before = service.contents()
    for rule in rules:
        path = addresses.build(rule.endpoint, dict.fromkeys(rule.arguments, "1"), method="POST")
        for fields in ({}, foreign):
            answer = visitor.client.post(path, data={"token": service.admin.token, "kind": "preview", **fields})
            assert (path, answer.status_code) == (path, 400)
    assert service.contents() == before


def test_ten_failures_shut_an_address_out_and_a_success_forgives_none(service):
    client = service.app.test_client()
    statuses = [post_token(client, token).status_code for token in ["no"] * 9 + [service.admin.token, "no"]]
    assert statuses == [403] * 9 + [303, 403]
    refused = post_token(service.app.test_client(), service.admin.token)
    assert refused.status_code == 429 and 0 < int(refused.headers["Retry-After"]) <= 900
    elsewhere = next(
        a for a in ("127.0.0.2", "127.0.0.3") if throttle.counter_of(a) != throttle.counter_of("127.0.0.1")
    )
    assert post_token(client, service.admin.token, environ_base={"REMOTE_ADDR": elsewhere}).status_code == 303


def test_any_number_of_addresses_shares_a_fixed_number_of_counters():
    assert len({throttle.counter_of(f"2001:db8:{n:x}::1") for n in range(40_000)}) <= 16_384
    assert throttle.counter_of("2001:db8::1") == throttle.counter_of("2001:db8::2")


def test_servers_that_start_at_once_share_one_private_secret(tmp_path):
    with ThreadPoolExecutor(8) as pool:
        (secret,) = set(pool.map(sessions.kept_secret, [tmp_path / "one"] * 8))
    (file,) = (tmp_path / "one").iterdir()
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    assert len(secret) == 64 and secret != sessions.kept_secret(tmp_path / "two")


def test_a_session_outlives_a_restart(shared):
    cookie = Visitor(shared.app, shared.admin.token).client.get_cookie("poa_session")
    later = Visitor(create_app(shared.store))
    later.client.set_cookie("poa_session", cookie.value)
    assert later.get("/programmes").url == "/programmes"


def test_an_emptied_secret_file_is_never_the_secret(service):
    (service.store.settings.folder / "session-secret").write_text("")
    first, second = (create_app(service.store).secret_key for _ in range(2))
    assert len(first) == 32 and first != second
