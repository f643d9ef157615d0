"""A run's figures, each of which unfolds: a total into CPAs, a CPA's into months, and a month's into its working."""

from flask import g, render_template
from flask.typing import ResponseReturnValue

from api.console.pages.outcomes import reasons_by_cpa
from api.console.routing import RUN, asked, page
from poa.access.policy import Caller, Right
from poa.months import parse_month
from poa.portfolio.fields import Month, Spec
from poa.reports.archived_cpa import explain_in_run
from poa.reports.overview.figures import FigureQuery, LineQuery, due_lines, figure_of, results_of
from poa.store import Store

CPA_IN_RUN = f"{RUN}/cpas/<cpa>"


class Unfolded(Spec):
    month: Month | None = None


@page(f"{RUN}/lines", Right.READ)
def lines(store: Store, who: Caller, run_id: str) -> ResponseReturnValue:
    query = asked(LineQuery)
    return render_template("runs/lines.html", run=g.run, query=query, lines=due_lines(store, who, run_id, query))


@page(CPA_IN_RUN, Right.READ)
def results(store: Store, who: Caller, run_id: str, cpa: str) -> ResponseReturnValue:
    found = results_of(store, who, run_id, cpa)
    approval, excess = (
        reasons_by_cpa(store, who, run_id, kind).get(found.outcome["cpa"]) for kind in ("approval", "above_estimate")
    )
    return render_template("runs/cpa.html", run=g.run, results=found, approval=approval, excess=excess)


@page(f"{CPA_IN_RUN}/figure", Right.READ)
def figure(store: Store, who: Caller, run_id: str, cpa: str) -> ResponseReturnValue:
    """Only one month is worked out at a time, since each means computing the CPA anew."""
    query = asked(FigureQuery)
    found = figure_of(store, who, run_id, cpa, query)
    month = query.first if query.first == query.last else asked(Unfolded).month
    explanation = explain_in_run(store, who, run_id, cpa, query.term, parse_month(month)) if month else None
    return render_template("runs/figure.html", run=g.run, query=query, figure=found, explanation=explanation)
