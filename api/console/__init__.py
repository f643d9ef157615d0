"""The web console. Its pages parse, call `poa`, and render: it holds no rules of its own."""

import importlib
import pkgutil

from flask import Flask
from jinja2 import StrictUndefined

from api.console import errors, formats, layout, pages, sessions
from api.console.routing import console
from poa.store import Store


def register_console(app: Flask, store: Store) -> None:
    """After the REST API, whose error handlers it keeps for the API's own paths."""
    for module in pkgutil.walk_packages(pages.__path__, f"{pages.__name__}."):
        importlib.import_module(module.name)
    app.jinja_options = {"undefined": StrictUndefined, "trim_blocks": True, "lstrip_blocks": True}
    app.jinja_env.filters.update(formats.FILTERS | layout.FILTERS)
    sessions.register(app, store.settings.folder)
    app.register_blueprint(console)
    errors.register(app)
