import pytest

from poa.errors import Unavailable
from tests.support.service import Client


def status(service, token, address="192.0.2.1"):
    headers, origin = {"Authorization": f"Bearer {token}"}, {"REMOTE_ADDR": address}
    return service.send("GET", "/api/v1/programmes", headers=headers, environ_base=origin).status_code


def test_wrong_tokens_are_throttled_by_address_and_valid_ones_go_on(service, monkeypatch):
    monkeypatch.setattr("api.serving.strangers.counter_of", str)

    assert [status(service, f"poa_guess{n}") for n in range(22)] == [401] * 20 + [429] * 2
    assert status(service, service.admin.token) == 200
    assert status(service, "poa_guess", "192.0.2.2") == 401


def test_one_expired_token_is_told_so_for_longer(service):
    assert [status(service, "poa_expired") for _ in range(192)] == [401] * 191 + [429]


@pytest.mark.parametrize("token", ["poa_wrong", None])
def test_an_outage_tells_no_host_to_a_caller_who_is_not_known(service, monkeypatch, caplog, token):
    def down():
        raise Unavailable('the database cannot be used: no route to "db.internal"')

    monkeypatch.setattr(service.store.database, "read", down)

    refusal = Client(service, token or service.admin.token).request("GET", "/programmes", expect=503)

    assert ("db.internal" in refusal.text, refusal.headers["Retry-After"]) == (False, "60")
    assert "db.internal" in caplog.text
