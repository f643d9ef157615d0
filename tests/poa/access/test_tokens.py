import hashlib
from datetime import timedelta

import pytest
from sqlalchemy import update

from poa.access.tokens import caller_of
from poa.months import now
from poa.storage.tables.access import Token
from tests.support.service import Client


def test_only_a_hash_is_stored(service):
    created = service.admin.post("/tokens", {"name": "auditor", "role": "verifier"}, expect=201)
    secret, stored = created["token"], str(service.contents())
    assert hashlib.sha256(secret.encode()).hexdigest() in stored
    assert secret not in stored + str(service.admin.items("/tokens"))
    Client(service, hashlib.sha256(secret.encode()).hexdigest()).get("/programmes", expect=401)


def test_a_token_stops_working_when_it_expires(service):
    created = service.admin.post("/tokens", {"name": "guest", "role": "verifier", "expires_in_days": 2})
    guest = Client(service, created["token"])
    assert guest.items("/programmes") == []
    with service.store.database.write() as session:
        token = session.get(Token, created["id"])
        assert token.expires_at - token.created_at == timedelta(days=2)
        session.execute(update(Token).filter_by(id=token.id).values(expires_at=now()))
    guest.get("/programmes", expect=401)
    assert caller_of(service.store, created["id"]) is None


def test_a_revoked_token_stops_working_and_the_trail_says_so_once(service):
    created = service.admin.post("/tokens", {"name": "leaver", "role": "admin"})
    for _ in range(2):
        assert service.admin.request("DELETE", f"/tokens/{created['id']}").json["revoked_at"]
    Client(service, created["token"]).get("/programmes", expect=401)
    events = service.admin.items(f"/audit?subject={created['id']}")
    assert [event["action"] for event in events] == ["token.revoked", "token.created"]


@pytest.mark.parametrize("header", ["", "Bearer", "Bearer ", "Bearer poa_x", "Bearer a=b", "Bearer é", "Basic eDp4"])
def test_what_is_no_token_is_asked_for_one(service, header):
    response = service.send("GET", "/api/v1/programmes", headers={"Authorization": header})
    assert (response.status_code, response.headers["WWW-Authenticate"]) == (401, "Bearer")


def test_grants_must_fit_the_role(service):
    service.set_up("a")
    for field, asked in [
        ("programmes", {"role": "admin", "programmes": ["p"]}),
        ("programmes", {"role": "manager", "programmes": ["q"]}),
        ("cpas", {"role": "manager", "programmes": ["p"], "cpas": ["a"]}),
        ("cpas", {"role": "operator", "programmes": ["p"]}),
        ("cpas", {"role": "operator", "programmes": ["p"], "cpas": ["b"]}),
        ("role", {"role": "root"}),
        ("expires_in_days", {"role": "admin", "expires_in_days": True}),
    ]:
        assert service.admin.post("/tokens", {"name": "x", **asked}, expect=422)["errors"][0]["field"] == field
