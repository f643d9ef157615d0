from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import timedelta

import pytest

from poa.access import invitations
from poa.access.invitations import FirstAdmin, accept_invitation, invite_first_admin
from poa.access.passwords import Credentials, PasswordChange, change_password, check_password
from poa.errors import Conflict, NotFound, Refused
from poa.months import now
from poa.settings import Settings
from poa.store import open_store
from tests.support.service import PROGRAMME, Service

PASSWORD = "twelve letters"
INVITATIONS, PEOPLE = "/programmes/p/invitations", "/programmes/p/people"


@pytest.fixture
def store(database_url):
    with closing(open_store(Settings(database_url=database_url))) as opened:
        yield opened


@pytest.fixture
def service(service):
    return service.set_up("a", "b")


def join(service, invitation, user_name="oli"):
    return accept_invitation(service.store, invitation["key"], Credentials(user_name=user_name, password=PASSWORD))


def invite(client, **fields):
    return client.post(INVITATIONS, {"name": "Oli", "cpas": ["a"], **fields})


def test_of_all_the_first_links_one_works_once(store):
    keys = [invite_first_admin(store) for _ in range(3)]

    def accept(number):
        try:
            return accept_invitation(
                store, keys[number], FirstAdmin(name="A", user_name=str(number), password=PASSWORD)
            )
        except NotFound:
            return None

    with ThreadPoolExecutor(3) as pool:
        (winner,) = (number for number, token in enumerate(pool.map(accept, range(3))) if token)
    assert check_password(store, str(winner), PASSWORD).role == "admin"
    assert invite_first_admin(store) is None


def test_a_first_link_ends_when_a_token_is_made(store):
    key = invite_first_admin(store)
    Service(store)
    with pytest.raises(NotFound):
        accept_invitation(store, key, FirstAdmin(name="A", user_name="a", password=PASSWORD))


def test_an_operator_joins_once_with_just_their_sites(service):
    invitation = invite(service.manager)
    assert invitation["key"] not in str(service.contents())
    person = join(service, invitation, " Oli ")
    assert {"id": person, "name": "Oli", "role": "operator", "cpas": ["a"]} in service.manager.items(PEOPLE)
    assert check_password(service.store, "OLI", PASSWORD).token_id == person
    assert check_password(service.store, "oli", PASSWORD.upper()) is None
    assert PASSWORD not in str(service.contents())
    with pytest.raises(NotFound, match="has been used"):
        join(service, invitation, "another")


@pytest.mark.parametrize("fate", ["expired", "cancelled", "sender revoked"])
def test_a_link_ends(service, monkeypatch, fate):
    invitation = invite(service.manager, expires_in_days=2)
    if fate == "expired":
        monkeypatch.setattr(invitations, "now", lambda: now() + timedelta(hours=49))
    elif fate == "cancelled":
        service.manager.request("DELETE", f"{INVITATIONS}/{invitation['id']}")
    else:
        (sender,) = (each for each in service.admin.items(PEOPLE) if each["role"] == "manager")
        service.admin.request("DELETE", f"/tokens/{sender['id']}")
    with pytest.raises(NotFound):
        join(service, invitation)
    assert service.admin.items(INVITATIONS) == []


@pytest.mark.parametrize("role", ["manager", "verifier", "admin"])
def test_only_an_admin_has_charge_of_other_roles_than_operator(service, role):
    service.manager.post(INVITATIONS, {"name": "Me again", "role": role}, expect=403)
    if role != "admin":
        invitation = invite(service.admin, role=role, cpas=[])
        service.manager.request("DELETE", f"{INVITATIONS}/{invitation['id']}", expect=403)
        person = join(service, invitation)
        service.manager.request("DELETE", f"{PEOPLE}/{person}", expect=403)
        service.manager.request("PUT", f"{PEOPLE}/{person}", {}, expect=403)


def test_a_taken_user_name_spends_no_link_and_is_free_after_revocation(service):
    person, second = join(service, invite(service.manager)), invite(service.manager)
    with pytest.raises(Conflict, match="is taken"):
        join(service, second)
    service.manager.request("DELETE", f"{PEOPLE}/{person}")
    assert check_password(service.store, "oli", PASSWORD) is None
    assert join(service, second) == check_password(service.store, "oli", PASSWORD).token_id


def test_access_changes_at_once_and_only_for_this_programme(service):
    operator = service.client("operator", programmes=["p"], cpas=["a"])
    people = {each["role"]: each["id"] for each in service.manager.items(PEOPLE)}
    service.manager.request("PUT", f"{PEOPLE}/{people['operator']}", {"cpas": ["b"]})
    assert [cpa["code"] for cpa in operator.items("/programmes/p/cpas")] == ["b"]
    service.admin.post("/programmes", PROGRAMME | {"code": "q"})
    service.admin.request("PUT", f"/programmes/q/people/{people['verifier']}", {})
    service.admin.request("DELETE", f"{PEOPLE}/{people['verifier']}")
    assert [each["code"] for each in service.verifier.items("/programmes")] == ["q"]


def test_a_password_is_changed_only_with_the_old_one(service):
    join(service, invite(service.manager))
    who = check_password(service.store, "oli", PASSWORD)
    with pytest.raises(Refused, match="is wrong"):
        change_password(service.store, who, PasswordChange(password="guess", new_password="a new long one"))
    change_password(service.store, who, PasswordChange(password=PASSWORD, new_password="a new long one"))
    assert [check_password(service.store, "oli", each) for each in (PASSWORD, "a new long one")] == [None, who]
