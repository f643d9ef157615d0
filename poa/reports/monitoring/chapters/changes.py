"""Each corrected reading and changed parameter, with its reason."""

from collections.abc import Hashable, Iterator
from datetime import datetime

from cpa_types.catalog import METHODOLOGIES
from cpa_types.engine.conditions import spell
from cpa_types.engine.reading import family_of
from poa.calculation.site import Site
from poa.months import month_of
from poa.portfolio.labels import label
from poa.readings.frame import DAY, MONTH
from poa.reports.monitoring.document import Block, Paragraph, part, part_if_any
from poa.reports.monitoring.paperwork import Paperwork, Sent
from poa.reports.monitoring.survey import Survey
from poa.reports.monitoring.tables import code, counted, exact, some_cpas, text_table, words

NO_REASON = "no reason given"
_READINGS = {"CPA": code, "Reading": code, "For": code, "Was": code, "Is": words, "Reason": words, "Upload": words}
_WITHDRAWALS = {"Upload": words, "CPAs": words, "Withdrawn": words, "Reason": words}
_PARAMETERS = {"CPA": code, "Parameter": words, "From": code, "Was": words, "Is": words, "Reason": words}


def chapter(survey: Survey, paperwork: Paperwork) -> Iterator[Block]:
    standing = [each for each in paperwork.uploads if not each.withdrawal]
    yield from part(
        "Corrected readings",
        text_table("corrected-readings", _READINGS, (row for each in standing for row in _corrected(each, survey))),
        "Values of the months computed, issued ones too, that a later upload changed. Every earlier value is kept.",
        "No upload that counts has changed a value.",
    )
    for sent in standing:
        if sent.corrected > len(sent.changes):
            yield Paragraph(
                f"Upload {sent.id}, {_named(sent)}, changed {counted(sent.corrected, 'value')} of "
                f"{some_cpas(sent.cpas)} ({sent.reason or NO_REASON}). Only its first {len(sent.changes):,} are "
                "listed; each CPA's history of readings has them all.",
                quiet=True,
            )
    withdrawals = (
        (_named(each), some_cpas(each.cpas), f"by {undone.by} on {undone.at:%Y-%m-%d}", undone.reason)
        for each in paperwork.uploads
        if (undone := each.withdrawal)
    )
    text = "Their values do not count, and any that they had replaced count again."
    yield from part_if_any("Withdrawn uploads", text_table("withdrawals", _WITHDRAWALS, withdrawals), text)
    sites = ((survey.accounts[cpa].site, last) for cpa, (_, last) in survey.computed.items())
    yield from part(
        "Changed parameters",
        text_table(
            "changed-parameters", _PARAMETERS, (row for site, last in sites if site for row in _changed(site, last))
        ),
        "Dated changes and renewals that took effect in the months computed, issued ones too.",
        "No parameter has a dated change in the months computed.",
    )


def _named(sent: Sent) -> str:
    return f"{', '.join(sent.files)}, sent by {sent.sender} on {sent.received_at:%Y-%m-%d}"


def _corrected(sent: Sent, survey: Survey) -> Iterator[tuple[str, ...]]:
    for change in sent.changes:
        time, step, new = datetime.fromisoformat(change["time"]), change["step"], change["new"]
        first, last = survey.computed.get(change["cpa"], (1, 0))
        if first <= month_of(time) <= last:
            when = time.strftime({MONTH: "%Y-%m", DAY: "%Y-%m-%d"}.get(step, "%Y-%m-%d %H:%M"))
            values = exact(change["old"]), "values of another step" if new is None else exact(new)
            yield change["cpa"], change["reading"], when, *values, sent.reason or NO_REASON, _named(sent)


def _changed(site: Site, last_month: int) -> Iterator[tuple[str, ...]]:
    known = METHODOLOGIES[site.methodology].parameter
    for before, span in zip((None, *site.spans), site.spans, strict=False):
        if month_of(span.first_day) > last_month:
            return
        old, new, reasons = before.parameters if before else {}, span.parameters, span.brought or {}
        names = [name for name in {**old, **new} if old.get(name) != new.get(name)] if before else reasons
        for name in sorted(names):
            title = f"{label(of, name)}, {name}" if (of := known.get(family_of(name))) else name
            was = _spelt(old.get(name)) if before else "never in force"
            reason = reasons.get(name) or span.reason or NO_REASON
            yield site.code, title, str(span.first_day), was, _spelt(new.get(name)), reason


def _spelt(value: Hashable) -> str:
    return "the default" if value is None else exact(value) if isinstance(value, float) else spell(value)
