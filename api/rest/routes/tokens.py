from api.rest.routing import route
from poa.access import tokens
from poa.access.audit_trail import AuditQuery, AuditView, list_events
from poa.access.policy import Caller, Right
from poa.access.tokens import NewToken, TokenRequest, TokenView
from poa.storage.paging import Page, Paging
from poa.store import Store


@route("POST", "/tokens", Right.ADMINISTER, 201)
def create_token(store: Store, who: Caller, body: TokenRequest) -> NewToken:
    """Create a token."""
    return tokens.create_token(store, who, body)


@route("GET", "/tokens", Right.ADMINISTER)
def list_tokens(store: Store, who: Caller, query: Paging) -> Page[TokenView]:
    """List the tokens, without their secrets."""
    return tokens.list_tokens(store, who, query)


@route("DELETE", "/tokens/<int:token_id>", Right.ADMINISTER)
def revoke_token(store: Store, who: Caller, token_id: int) -> TokenView:
    """Revoke a token."""
    return tokens.revoke_token(store, who, token_id)


@route("GET", "/audit", Right.ADMINISTER)
def whole_audit(store: Store, who: Caller, query: AuditQuery) -> Page[AuditView]:
    """List every change on this server, those to tokens too, newest first."""
    return list_events(store, who, None, query)
