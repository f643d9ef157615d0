"""How CPAs join a programme: they are assessed, and included."""

from flask import flash, render_template
from flask.typing import ResponseReturnValue

from api.console.formats import counted
from api.console.routing import PROGRAMME, action, codes_in, go, page, typed
from poa.access.policy import Caller, Right
from poa.months import today
from poa.portfolio.fields import parse
from poa.programmes.inclusion import InclusionOutcome, InclusionRequest, include_cpas
from poa.reports.overview.counts import count_cpas
from poa.store import Store

_STRICT = {"require_parameters": True}


@page(f"{PROGRAMME}/inclusion", Right.MANAGE)
def inclusion(store: Store, who: Caller, code: str, outcome: InclusionOutcome | None = None) -> ResponseReturnValue:
    proposed = count_cpas(store, who, code)["proposed"]
    return render_template("cpas/inclusion.html", proposed=proposed, outcome=outcome, today=today())


@action(f"{PROGRAMME}/inclusion", Right.MANAGE, inclusion)
def assess(store: Store, who: Caller, code: str) -> ResponseReturnValue:
    request = parse(InclusionRequest, {**typed("included_on"), "cpas": codes_in("cpas"), "dry_run": True, **_STRICT})
    return inclusion(store, who, code, include_cpas(store, who, code, request))


@action(f"{PROGRAMME}/inclusions", Right.MANAGE, inclusion)
def include(store: Store, who: Caller, code: str) -> ResponseReturnValue:
    """Only those that the assessment showed as passing, though more may have been proposed since."""
    request = parse(InclusionRequest, {**typed("included_on"), "cpas": codes_in("passed") or [], **_STRICT})
    outcome = include_cpas(store, who, code, request)
    flash(f"Included {counted(len(outcome.included), 'CPA')} as of {outcome.included_on}.")
    return inclusion(store, who, code, outcome) if outcome.turned_away else go("cpas")
