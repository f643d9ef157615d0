"""A page that is one form: it is shown, shown again as fields come and go, and saved."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import wraps
from typing import Any

from flask import g, render_template, request
from flask.typing import ResponseReturnValue

from api.console.forms.controls import Control, Group, mark, read
from api.console.forms.typed import Posted, posted
from api.console.routing import View, page
from api.statuses import status_of
from poa.access.policy import Caller, Right
from poa.errors import Conflict, Forbidden, Refused
from poa.store import Store

_ONLY_REDRAW = {"_refresh", "_add", "_remove"}


@dataclass(frozen=True)
class Screen:
    title: str
    form: Group
    save: Callable[[dict[str, Any]], ResponseReturnValue]
    button: str = "Save"
    intro: str = ""
    section: str = ""
    trail: Sequence[tuple[str, str]] = ()
    """Labels and addresses of the pages above it. Cancelling leads to the last."""
    version: int | None = None
    danger: bool = False
    template: str = "forms/page.html"
    context: dict[str, Any] = field(default_factory=dict)

    @property
    def has_choices(self) -> bool:
        return any(isinstance(node, Control) and node.decides for _, node in self.form.walk())

    def show(self) -> str:
        return render_template(self.template, screen=self, **self.context)

    def respond(self) -> ResponseReturnValue:
        if request.method != "POST" or request.form.keys() & _ONLY_REDRAW:
            return self.show()
        try:
            return self.save(read(self.form))
        except (Refused, Conflict, Forbidden) as refusal:
            g.refusal = Refused(mark(self.form, refusal.problems), refusal.unlisted)
            return self.show(), status_of(refusal)


def seen_version() -> int | None:
    """Of the record when its form was opened, so that another person's edit is not overwritten."""
    text = request.form.get("_version", "")
    return int(text) if text.isascii() and text.isdigit() and len(text) < 10 else None


def sent() -> Posted | None:
    return posted() if request.method == "POST" else None


def form_page(path: str, right: Right) -> Callable[[Callable[..., Screen]], View]:
    """The handler gets the store, the caller, what was posted or None, and the path's parts."""

    def register(handler: Callable[..., Screen]) -> View:
        for method, suffix in (("POST", "_sent"), ("GET", "")):

            @wraps(handler)
            def view(store: Store, who: Caller, **parts: Any) -> ResponseReturnValue:
                return handler(store, who, sent(), **parts).respond()

            view.__name__ += suffix
            page(path, right, method)(view)
        return view

    return register
