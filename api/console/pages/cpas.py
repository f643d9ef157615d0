"""The list of CPAs, and one CPA's pages."""

from contextlib import suppress

from flask import flash, g, render_template, url_for
from flask.typing import ResponseReturnValue

from api.console.formats import words
from api.console.routing import PROGRAMME, action, asked, go, page
from api.downloads import TemplateQuery, template_download
from cpa_types.eligibility.catalog import rulebook
from poa.access.policy import Caller, Right
from poa.eligibility.parameters.in_force import parameters_on
from poa.errors import Refused
from poa.files.file_map import FileMap
from poa.months import today
from poa.programmes.blank_files import cpa_template, type_template
from poa.programmes.cpa_types import CpaTypeView, list_types
from poa.programmes.cpas import CpaQuery, CpaView, get_cpa, list_cpas
from poa.programmes.evidence import names_of_files
from poa.programmes.ex_ante import candidate_of
from poa.programmes.inclusion import EligibilityQuery, eligibility
from poa.programmes.meters import MeterView, list_meters
from poa.reports.charts import series_chart
from poa.reports.overview.counts import count_cpas
from poa.reports.overview.cpa_months import monitoring_of
from poa.reports.owners.statements import own_credits
from poa.storage.paging import Paging
from poa.store import Store
from poa.uploads.history import ReadingQuery, list_readings
from poa.uploads.maps import get_map, save_map

CPA = f"{PROGRAMME}/cpas/<cpa>"
_ANY = ("", "Any")


def types_of(store: Store, who: Caller, code: str) -> list[CpaTypeView]:
    return list_types(store, who, code, Paging(limit=1000)).items


def section_of_cpas() -> str:
    return "cpas" if g.caller.may(Right.READ) else "overview"


def meters_of(store: Store, who: Caller, code: str, cpa: str) -> list[MeterView]:
    return list_meters(store, who, code, cpa, Paging(limit=1000)).items


def trail_to(cpa: CpaView) -> list[tuple[str, str]]:
    """For the pages under a CPA's own."""
    top = ("CPAs", url_for("console.cpas")) if g.caller.may(Right.READ) else ("My sites", url_for("console.overview"))
    return [top, (cpa.code, url_for("console.cpa", cpa=cpa.code))]


@page(f"{PROGRAMME}/cpas", Right.READ_OWN)
def cpas(store: Store, who: Caller, code: str) -> ResponseReturnValue:
    found = list_cpas(store, who, code, asked(CpaQuery))
    counts = count_cpas(store, who, code)
    statuses = [_ANY, *((status, f"{words(status)} ({count:,})") for status, count in counts.items())]
    types = [_ANY, *((each.code, each.code) for each in types_of(store, who, code))]
    return render_template("cpas/list.html", cpas=found, counts=counts, statuses=statuses, types=types)


@page(CPA, Right.READ_OWN)
def cpa(store: Store, who: Caller, code: str, cpa: str) -> ResponseReturnValue:
    monitoring = monitoring_of(store, who, code, cpa)
    checklist = eligibility(store, who, code, cpa, EligibilityQuery()) if who.may(Right.READ) else None
    found, parameters = get_cpa(store, who, code, cpa), []
    with suppress(Refused):  # it no longer fits its type, as its checklist says
        parameters = parameters_on(candidate_of(store, who, code, cpa), today()) if checklist else []
    return render_template(
        "cpas/cpa.html",
        cpa=found,
        parameters=parameters,
        meters=meters_of(store, who, code, cpa),
        file_names=names_of_files(store, who, code, found),
        has_baselines=bool(rulebook(found.methodology).baselines),
        credits=own_credits(store, who, code, [cpa]),
        monitoring=monitoring,
        charts=[(series, series_chart(series)) for series in monitoring.series],
        eligibility=checklist,
        passed=checklist and sum(each.status == "pass" for each in checklist.criteria),
        saved_map=get_map(store, who, code, cpa).model_dump(exclude_defaults=True),
    )


@action(f"{CPA}/map/removal", Right.UPLOAD, cpa)
def forget_map(store: Store, who: Caller, code: str, cpa: str) -> ResponseReturnValue:
    save_map(store, who, code, cpa, FileMap())
    flash("The saved map is forgotten. The readings that are stored stay as they are.")
    return go("cpa", cpa=cpa)


@page(f"{CPA}/readings", Right.READ_OWN)
def readings(store: Store, who: Caller, code: str, cpa: str) -> ResponseReturnValue:
    values = list_readings(store, who, code, cpa, asked(ReadingQuery))
    return render_template("cpas/readings.html", cpa=get_cpa(store, who, code, cpa), found=values)


@page(f"{CPA}/template", Right.READ_OWN)
def template(store: Store, who: Caller, code: str, cpa: str) -> ResponseReturnValue:
    query = asked(TemplateQuery)
    return template_download(cpa, query, cpa_template(store, who, code, cpa, query.format))


@page(f"{PROGRAMME}/cpa-types/<cpa_type>/template", Right.READ_OWN)
def template_of_type(store: Store, who: Caller, code: str, cpa_type: str) -> ResponseReturnValue:
    query = asked(TemplateQuery)
    return template_download(cpa_type, query, type_template(store, who, code, cpa_type, query.format))
