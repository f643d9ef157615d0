"""A programme at a glance."""

from typing import NamedTuple

from flask import render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import NotFound

from api.console.pages.cpas import meters_of
from api.console.routing import PROGRAMME, asked, page
from poa.access.policy import Caller, Right
from poa.programmes.cpa_types import list_types
from poa.programmes.cpas import CpaQuery, list_cpas
from poa.reports.charts import credits_chart
from poa.reports.overview.attention import Kind, needs_attention
from poa.reports.overview.counts import count_cpas
from poa.reports.overview.cpa_months import monitoring_of
from poa.reports.overview.credits import credits_of
from poa.reports.owners.statements import own_credits
from poa.storage.paging import Paging, page_from
from poa.store import Store

_SITES_PER_PAGE = 10


class Concern(NamedTuple):
    """How a kind of thing that needs attention is shown."""

    title: str
    subject: str
    status: str
    """Whose colour its badge takes."""
    advice: str


_CONCERNS: dict[Kind, Concern] = {
    "failed": Concern("Failed runs", "Run", "fail", "Open the run to see the cause and to retry it."),
    "waiting": Concern(
        "Runs that wait for a decision", "Run", "proposed", "A verifier decides on a run, and a manager then issues it."
    ),
    "faults": Concern("CPAs with no result", "CPA", "fail", "Mend the parameter or the reading, and start a new run."),
    "blocked": Concern("CPAs that a finding blocks", "CPA", "fail", "Mend the data, or settle the finding."),
    "gaps": Concern(
        "Gaps in readings", "CPA", "open", "Ask the site for the readings, or start a run that applies the gap rule."
    ),
    "late": Concern("Late data", "CPA", "open", "Ask the site to upload these months."),
    "evidence": Concern("Evidence that is missing", "CPA", "open", "Add a statement that covers these dates."),
    "lapsing": Concern("Lapsing criteria", "Type", "open", "Review them, or no more CPAs of the type can be included."),
    "ending": Concern("Crediting periods near their end", "CPA", "proposed", "Renew those that may go on."),
}
_FOUND_BY_A_RUN = ("faults", "blocked", "gaps", "evidence")


@page(PROGRAMME, Right.READ_OWN)
def overview(store: Store, who: Caller, code: str) -> ResponseReturnValue:
    if not who.may(Right.READ):
        return _own_sites(store, who, code)
    credits = credits_of(store, who, code)
    chosen = request.args.get("type") if request.args.get("type") in credits.by_type else None
    of_type = {vintage: tally for (kind, vintage), tally in credits.by_both.items() if kind == chosen}
    by_vintage = of_type or credits.by_vintage
    charts = bool(credits.by_both) and {
        "vintage": credits_chart("Credits by vintage", by_vintage),
        "type": credits_chart("Credits by type", credits.by_type, sideways=True),
    }
    found = needs_attention(store, who, code).items
    return render_template(
        "overview.html",
        credits=credits,
        by_vintage=by_vintage,
        charts=charts,
        chosen=chosen,
        has_types=bool(list_types(store, who, code, Paging(limit=1)).total),
        counts=count_cpas(store, who, code),
        concerns=[(kind, _CONCERNS[kind], items) for kind, items in found.items() if items],
    )


def _own_sites(store: Store, who: Caller, code: str) -> str:
    cpas = list_cpas(store, who, code, asked(CpaQuery, _SITES_PER_PAGE))
    monitoring = {cpa.code: monitoring_of(store, who, code, cpa.code) for cpa in cpas.items}
    meters = {cpa.code: meters_of(store, who, code, cpa.code) for cpa in cpas.items}
    credits = own_credits(store, who, code, list(monitoring))
    return render_template("sites.html", cpas=cpas, monitoring=monitoring, credits=credits, meters=meters)


@page(f"{PROGRAMME}/attention/<kind>", Right.READ)
def attention(store: Store, who: Caller, code: str, kind: Kind) -> ResponseReturnValue:
    found = needs_attention(store, who, code)
    if kind not in _CONCERNS:
        raise NotFound
    shown = page_from(found.items[kind], asked(Paging))
    run_id = found.run_id if kind in _FOUND_BY_A_RUN else None
    return render_template("attention.html", concern=_CONCERNS[kind], found=shown, run_id=run_id)
