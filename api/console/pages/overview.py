"""A programme at a glance."""

from flask import render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import NotFound

from api.console.routing import PROGRAMME, asked, page
from poa.access.policy import Caller, Right
from poa.programmes.cpas import CpaQuery, list_cpas
from poa.reports.charts import credits_chart
from poa.reports.overview.attention import needs_attention
from poa.reports.overview.counts import count_cpas
from poa.reports.overview.credits import credits_of
from poa.reports.overview.monitoring import monitoring_of
from poa.storage.paging import Paging, page_from
from poa.store import Store

_SITES_PER_PAGE = 10


@page(PROGRAMME, Right.READ_OWN)
def overview(store: Store, who: Caller, code: str) -> ResponseReturnValue:
    if not who.may(Right.READ):
        return _own_sites(store, who, code)
    credits = credits_of(store, who, code)
    chosen = request.args.get("type") if request.args.get("type") in credits.by_type else None
    of_type = {vintage: tally for (kind, vintage), tally in credits.by_both.items() if kind == chosen}
    charts = bool(credits.by_both) and {
        "vintage": credits_chart("Credits by vintage", of_type or credits.by_vintage),
        "type": credits_chart("Credits by type", credits.by_type, sideways=True),
    }
    counts, attention = count_cpas(store, who, code), needs_attention(store, who, code)
    return render_template(
        "overview.html", credits=credits, charts=charts, chosen=chosen, counts=counts, attention=attention
    )


def _own_sites(store: Store, who: Caller, code: str) -> str:
    cpas = list_cpas(store, who, code, asked(CpaQuery, _SITES_PER_PAGE))
    monitoring = {cpa.code: monitoring_of(store, who, code, cpa.code) for cpa in cpas.items}
    return render_template("sites.html", cpas=cpas, monitoring=monitoring)


@page(f"{PROGRAMME}/attention/<kind>", Right.READ)
def attention(store: Store, who: Caller, code: str, kind: str) -> ResponseReturnValue:
    found, paging = needs_attention(store, who, code), asked(Paging)
    items = next((items for each, items in found.items.items() if each == kind), None)
    if items is None:
        raise NotFound
    shown = page_from(items, paging)
    return render_template("attention.html", kind=kind, found=shown, run_id=found.run_id)
