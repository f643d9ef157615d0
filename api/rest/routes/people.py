from api.rest.routing import route
from poa.access import invitations, people
from poa.access.invitations import InvitationRequest, InvitationView, NewInvitation
from poa.access.people import Access, Person
from poa.access.policy import Caller, Right
from poa.storage.paging import Page, Paging
from poa.store import Store

_INVITATIONS, _PEOPLE = "/programmes/<code>/invitations", "/programmes/<code>/people"


@route("POST", _INVITATIONS, Right.MANAGE, 201)
def invite(store: Store, who: Caller, code: str, body: InvitationRequest) -> NewInvitation:
    """Make a link by which one person joins the programme.

    A manager can invite operators only.
    """
    return invitations.invite(store, who, code, body)


@route("GET", _INVITATIONS, Right.MANAGE)
def list_invitations(store: Store, who: Caller, code: str, query: Paging) -> Page[InvitationView]:
    """List the invitations that can still be used."""
    return invitations.list_invitations(store, who, code, query)


@route("DELETE", f"{_INVITATIONS}/<int:invitation_id>", Right.MANAGE)
def cancel_invitation(store: Store, who: Caller, code: str, invitation_id: int) -> InvitationView:
    """Cancel an invitation."""
    return invitations.cancel_invitation(store, who, code, invitation_id)


@route("GET", _PEOPLE, Right.MANAGE)
def list_people(store: Store, who: Caller, code: str, query: Paging) -> Page[Person]:
    """List those who have access to the programme, apart from admins."""
    return people.list_people(store, who, code, query)


@route("PUT", f"{_PEOPLE}/<int:person_id>", Right.MANAGE)
def set_access(store: Store, who: Caller, code: str, person_id: int, body: Access) -> Person:
    """Change an operator's sites.

    An admin can also add a manager or verifier who has a token already.
    """
    return people.set_access(store, who, code, person_id, body)


@route("DELETE", f"{_PEOPLE}/<int:person_id>", Right.MANAGE)
def remove_person(store: Store, who: Caller, code: str, person_id: int) -> Person:
    """End a person's access to the programme.

    A manager can do that for operators only.
    """
    return people.remove_person(store, who, code, person_id)
