"""A caller with no valid token gets little: no room for a large body, few tries, and no word of the server's parts."""

import logging
from collections.abc import Callable
from typing import Any

from flask import Flask, Response, current_app, g, redirect, request, url_for
from flask.typing import ResponseReturnValue
from limits import RateLimitItemPerMinute
from limits.storage import MemoryStorage
from limits.strategies import FixedWindowRateLimiter
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import TooManyRequests, Unauthorized

from api.console.sessions import signed_in
from api.console.throttle import counter_of
from api.context import services
from poa.access.policy import Caller
from poa.access.tokens import authenticate
from poa.errors import PoaError, Unavailable

log = logging.getLogger(__name__)
HEAD_ONLY = "poa.head_only"
"""Set in the environ when the server only asks whether to take the body. The answer `GO_ON` says yes."""
GO_ON = 100
_MINUTES = 15
_ALLOWANCE, _NEW_TOKEN_COST = RateLimitItemPerMinute(200, _MINUTES), 10


class _WrongTokens:
    """The same one again is no guess, and costs less: it is most likely a program whose token has expired."""

    def __init__(self) -> None:
        self._spent = FixedWindowRateLimiter(MemoryStorage())
        self._last: dict[str, int] = {}

    def count(self, address: str | None, token: str) -> None:
        counter = counter_of(address)
        cost = 1 if self._last.get(counter) == hash(token) else _NEW_TOKEN_COST
        self._last[counter] = hash(token)
        if not self._spent.hit(_ALLOWANCE, counter, cost=cost):
            advice = "too many requests from this address had a token that is not valid; send one that is"
            raise TooManyRequests(advice, retry_after=_MINUTES * 60)


def register(app: Flask) -> None:
    """After the error handlers that it wraps."""
    app.extensions["wrong_tokens"] = _WrongTokens()
    app.before_request(_vet_head)
    app.register_error_handler(Unavailable, _discreet(app.error_handler_spec[None][None][PoaError]))


def caller_with(token: str) -> Caller | None:
    """A valid token always passes, so that one faulty program cannot shut out all who share its address."""
    if caller := authenticate(services().store, token):
        g.caller = caller
    elif token:
        current_app.extensions["wrong_tokens"].count(request.remote_addr, token)
    return caller


def _vet_head() -> ResponseReturnValue | None:
    if not request.environ.get(HEAD_ONLY):
        return None
    if request.path.startswith("/api/"):
        sent = request.authorization
        if not caller_with((sent and sent.type == "bearer" and sent.token) or ""):
            advice = "send a token that is valid, as Authorization: Bearer TOKEN"
            raise Unauthorized(advice, www_authenticate=WWWAuthenticate("Bearer"))
    elif not signed_in(services().store):
        return redirect(url_for("console.sign_in"), 303)
    return Response(status=GO_ON)


def _discreet(show: Callable[[Any], Any]) -> Callable[[Unavailable], Any]:
    def handle(error: Unavailable) -> Any:
        if "caller" in g:
            return show(error)
        log.error("%s", error)
        return show(Unavailable("the server cannot answer just now; its log has the cause"))

    return handle
