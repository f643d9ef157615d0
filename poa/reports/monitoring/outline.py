"""The report's first page, and the order of its chapters."""

from collections.abc import Iterable, Iterator
from itertools import chain

from poa.countries import country_name
from poa.portfolio.labels import option_label
from poa.portfolio.specs import ProgrammeSpec
from poa.reports.monitoring.chapters import changes, logs, meters, records, sites, workings
from poa.reports.monitoring.chapters.findings import Findings
from poa.reports.monitoring.chapters.points_to_check import Exceptions
from poa.reports.monitoring.chapters.results import Results
from poa.reports.monitoring.document import (
    Block,
    Bullets,
    Contents,
    Document,
    Facts,
    Heading,
    Headline,
    Notice,
    Paragraph,
    Text,
    link,
    literal,
    strong,
)
from poa.reports.monitoring.paperwork import Paperwork
from poa.reports.monitoring.survey import Survey
from poa.reports.monitoring.tables import Table, whole
from poa.reports.number_text import tonnes
from poa.reports.run_facts import RunFacts
from poa.reports.run_status import status_in_words

_CAVEAT = (
    "This report is not an official form of any standard or registry. A CPA is one site of the programme, and a "
    "vintage is a calendar year. Tonnes are t CO2e and come from one archived run. They are rounded only for "
    "display, so a total may differ from its rows in the last digit."
)
_POINTS = {
    "blocking": "Findings that block, open or accepted",
    "raised": "Findings of the verifier",
    "held-back": "CPAs held back",
    "faults": "CPAs with no result",
    "left-out": "CPAs left out of the issuance",
    "above-estimate": "CPAs above their estimate",
    "corrections": "Corrections of issued vintages",
    "corrected-readings": "Corrected readings",
    "withdrawals": "Withdrawn uploads",
    "changed-parameters": "Changed parameters",
    "overdue": "Late or overdue calibrations",
    "gaps": "CPAs credited by the gap rule",
    "caps": "Vintages cut by a cap",
    "remarks": "Remarks on readings and evidence",
}
"""The tables that the first page points to, with what their rows are."""


def compose(facts: RunFacts, survey: Survey, paperwork: Paperwork) -> Document:
    programme = ProgrammeSpec.model_validate(facts.archived.manifest.programme)
    results, exceptions, findings = Results(facts), Exceptions(facts, survey), Findings(facts, survey, paperwork)
    chapters: dict[tuple[str, str], Iterable[Block]] = {
        ("described", "1. The sites and their technology"): sites.chapter(facts, survey, paperwork),
        ("instruments", "2. Meters and calibrations"): meters.chapter(facts, survey, paperwork),
        ("readings", "3. What was monitored"): logs.chapter(facts, survey),
        ("changes", "4. Corrected readings and changed parameters"): changes.chapter(survey, paperwork),
        ("findings", "5. Findings and how they were settled"): findings.chapter(),
        ("exceptions", "6. Gaps, caps and CPAs held back"): exceptions.chapter(),
        ("new", "7. Emission reductions that are new in this run"): results.new(),
        ("before", "8. Issued before"): results.before(exceptions.corrections()),
        ("deductions", "9. Credits and deductions"): chain(results.deductions(), exceptions.not_issued()),
        ("ex-ante", "10. Actual against ex-ante"): exceptions.against_estimates(),
        ("equations", "Annex A. The equations used"): workings.equations(survey),
        ("parameters", "Annex B. The parameters that reached a result"): workings.parameters(survey),
        ("each", "Annex C. Each CPA"): chain(records.each_cpa(facts), results.of_each_cpa()),
        ("records", "Annex D. Records"): records.chapter(facts, survey, paperwork),
    }
    headings = [Heading(text, 1, name, new_page=name in ("described", "equations")) for name, text in chapters]
    body = [block for heading, own in zip(headings, chapters.values(), strict=True) for block in (heading, *own)]
    alarms = {"blocking": (findings.still_open, "still open"), "raised": (findings.not_closed, "not closed")}
    alarms["above-estimate"] = exceptions.unexplained, "with no reason recorded"
    total, word = results.total, facts.granted_as
    credits = {"Credits": "granted", "Deductions": "deducted", "Net credits": "net"}
    front: list[Block] = [
        Notice(list(_standing(facts)), facts.run.status),
        _about(facts, programme, results.period),
        Headline(
            [
                ("New reductions, t CO2e", tonnes(total["ER"])),
                *((f"{label}, {word}", whole(total[name])) for label, name in credits.items()),
            ]
        ),
        Heading("To look into"),
        Bullets("attention", [*_warnings(facts), *_points(body, alarms)] or ["Nothing is flagged."]),
        Heading("Contents"),
        Contents(headings),
        Paragraph(_CAVEAT, quiet=True),
    ]
    label = f"Monitoring report of {programme.code}, run {facts.run.id}"
    return Document("Monitoring report", programme.title or programme.code, label, front, body)


def _standing(facts: RunFacts) -> Iterator[Text]:
    yield strong(status_in_words(facts))
    if note := facts.run.decision_note:
        yield f"The verifier's note: {note}"
    if what_if := facts.archived.manifest.request.parameters:
        values = "; ".join(f"{name} = {value}" for name, value in what_if.items())
        yield strong("A what-if."), " These values replace each CPA's own: ", literal(values), "."


def _about(facts: RunFacts, programme: ProgrammeSpec, period: str | None) -> Facts:
    manifest = facts.archived.manifest
    counts, hosts = manifest.summary.cpas, ", ".join(map(country_name, programme.host_countries))
    outcomes = (
        f"{counts['computed']:,} computed, {counts['nothing_new']:,} with nothing new, "
        f"{counts['held_back']:,} held back, {counts['error']:,} with no result"
    )
    own_months = (f"{period}; each CPA's own months are in ", link("annex C", "each"))
    return Facts(
        [
            ("Programme", f"{programme.code}, started {programme.start}" + f", hosted by {hosts}" * bool(hosts)),
            ("Standard", option_label(programme.standard)),
            ("Monitoring period", own_months if period else "no new month is counted"),
            ("CPAs", f"{facts.cpas.height:,}{', chosen for this run' * bool(manifest.request.cpas)}: {outcomes}"),
            ("Run", f"{facts.run.id}, started by {manifest.started_by} on {manifest.created_at[:10]}"),
            ("Manifest, SHA-256", literal(facts.archived.manifest_sha256)),
        ]
    )


def _warnings(facts: RunFacts) -> list[str]:
    own = (each for each in facts.archived.manifest.summary.warnings if "list of CPAs" not in each)  # it lists those
    return [f"{each[:1].upper()}{each[1:]}." for each in own]


def _points(body: list[Block], alarms: dict[str, tuple[int, str]]) -> Iterator[Text]:
    tables = {block.name: block for block in body if isinstance(block, Table)}
    for name, title in _POINTS.items():
        if name in tables:
            count, fault = alarms.get(name, (0, ""))
            alarm = (", ", strong(f"{count:,} {fault}")) if count else ()
            yield link(title, name), f": {len(tables[name]):,}", *alarm, "."
