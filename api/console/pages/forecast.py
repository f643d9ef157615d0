"""Credits to come."""

from flask import g, render_template
from flask.typing import ResponseReturnValue

from api.console.routing import PROGRAMME, asked, page
from poa.access.policy import Caller, Right
from poa.errors import NotFound, Refused
from poa.reports.forecast.outlook import ForecastQuery, forecast
from poa.storage.paging import Paging, page_from
from poa.store import Store

_BASES = {
    "seasons": "Its own seasons",
    "short_history": "Under a year of readings",
    "design": "Its design values",
    "estimate": "Its design document",
}


@page(f"{PROGRAMME}/forecast", Right.READ)
def outlook(store: Store, who: Caller, code: str) -> ResponseReturnValue:
    try:
        found = forecast(store, who, code, asked(ForecastQuery))
    except (Refused, NotFound) as refusal:
        g.refusal = refusal
        return render_template("forecast.html", found=None), 422
    return render_template("forecast.html", found=found, cpas=page_from(found.cpas, asked(Paging)), bases=_BASES)
