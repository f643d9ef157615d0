"""What-if previews, and what moved between two runs."""

from typing import Any

from flask import g, render_template, request, url_for
from flask.typing import ResponseReturnValue

from api.console.forms.controls import Control
from api.console.forms.from_models import choose, fields_of, form_of, pairs
from api.console.forms.screens import Screen, form_page
from api.console.forms.typed import NEW_ROW, Posted, any_value, as_text, part
from api.console.pages.cpas import types_of
from api.console.routing import PROGRAMME, RUN, asked, go, page
from api.context import services
from cpa_types.catalog import METHODOLOGIES
from cpa_types.engine.parameter import Number
from poa.access.policy import Caller, Right
from poa.eligibility.parameters.applying import SET_ON_THE_PROGRAMME
from poa.eligibility.parameters.probing import known_members
from poa.errors import Problem, Refused
from poa.portfolio.fields import parse
from poa.portfolio.labels import label
from poa.reports.comparison import ComparisonQuery, compare_runs
from poa.runs.request import RunRequest
from poa.runs.starting import RunQuery, list_runs, start_run
from poa.store import Store


def _changeable(store: Store, who: Caller, code: str) -> dict[str, str]:
    """The parameters of the programme's methodologies, with their labels."""
    found: dict[str, str] = {}
    for of in {METHODOLOGIES[each.methodology] for each in types_of(store, who, code)}:
        for parameter in (p for p in of.parameters if p.key not in (*of.type_features, SET_ON_THE_PROGRAMME)):
            members = known_members(parameter) if isinstance(parameter, Number) and "." in parameter.name else [""]
            found |= {(name := parameter.key + member): f"{label(parameter, name)}, {name}" for member in members}
    return dict(sorted(found.items(), key=lambda each: each[1]))


@form_page(f"{PROGRAMME}/what-if", Right.PREVIEW)
def what_if(store: Store, who: Caller, state: Posted | None, code: str) -> Screen:
    rows = part(state, "parameters") or Posted(first=Posted({NEW_ROW: "yes"}))
    values = pairs("parameters", "Values to try", rows, "Parameter", _value)
    values.key, options = "parameters", _changeable(store, who, code).items()
    for row in values.rows:
        choose(row.children[0], options)  # type: ignore[arg-type]
    form = form_of(values, *fields_of(RunRequest, state, ["through", "cpas"]))
    form["through"].hint, form["cpas"].hint = (
        "Empty for each CPA's last reading.",
        "Codes with commas between, or empty for all.",
    )

    def save(data: dict[str, Any]) -> ResponseReturnValue:
        if "parameters" not in data:
            raise Refused(Problem("choose at least one", field="parameters"))
        started = start_run(store, who, code, parse(RunRequest, data))
        services().wake()
        return go("run", run_id=started.id)

    intro = "A preview in which these values replace every CPA's own. It changes nothing, and can never be issued."
    return Screen("What if?", form, save, "Start the preview", intro, "runs", [("Runs", url_for("console.runs"))])


def _value(name: str, state: object) -> Control:
    return Control(name, "Value", text=as_text(state), convert=any_value)


@page(f"{RUN}/comparison", Right.READ)
def comparison(store: Store, who: Caller, run_id: str) -> ResponseReturnValue:
    runs = list_runs(store, who, g.run.programme, RunQuery(limit=200)).items
    others = [
        (r.id, f"{r.id}: {r.kind} through {r.through or 'the last readings'}")
        for r in runs
        if r.summary and r.id != run_id
    ]
    other = request.args.get("with")
    found = compare_runs(store, who, run_id, other, asked(ComparisonQuery, 20)) if other else None
    return render_template("runs/comparison.html", run=g.run, others=others, found=found)
