"""The register of meters, their calibrations, and the days that none covers."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from poa.calculation.meters import Calibration, Meter
from poa.months import first_day
from poa.reports.monitoring.document import Block, Paragraph, part, shown
from poa.reports.monitoring.paperwork import Paperwork
from poa.reports.monitoring.survey import Survey
from poa.reports.monitoring.tables import code, counted, exact, text_table, words
from poa.reports.run_facts import RunFacts

_DAY = timedelta(days=1)
_KEYS = {"CPA": code, "Meter": code}
_METERS = _KEYS | dict.fromkeys(("Measures", "Maximum error", "Uncertainty", "Calibrated every", "In service"), words)
_CALIBRATIONS = _KEYS | {"Date": code, "Holds through": code, "Error found": code, "Certificate": words}
_OVERDUE = _KEYS | {"From": code, "Through": code, "Length": code, "Error applied": code, "Since then": words}


class _InUse(NamedTuple):
    """A meter, with its days in service among its CPA's new months."""

    cpa: str
    meter: Meter
    first: date
    last: date


def chapter(facts: RunFacts, survey: Survey, paperwork: Paperwork) -> Iterator[Block]:
    if facts.is_under_first_rules:
        yield Paragraph("This run was computed under the first version of the rules, which kept no record of meters.")
        return
    in_use = list(_in_use(survey))
    if not in_use:
        yield Paragraph("No meter is on record for the new months of this run.")
        return
    without = len(survey.new.keys() - {each.cpa for each in in_use})
    lacking = f" No meter is on record for {counted(without, 'other CPA')}." * bool(without)
    yield Paragraph(f"The meters that were in service in the new months.{lacking}")
    yield shown(text_table("meters", _METERS, map(_meter, in_use)))
    calibrations = (_calibration(each, done, paperwork) for each in in_use for done in _bearing_on(each))
    yield from part(
        "Calibrations",
        text_table("calibrations", _CALIBRATIONS, calibrations),
        "The one in force when the new months began, and those that followed.",
        "None is on record.",
    )
    yield from part(
        "Late and overdue calibrations",
        text_table("overdue", _OVERDUE, (row for each in in_use for row in _overdue(each))),
        "The days of the new months that no calibration covers. Each of their values is moved against the claim by "
        "the meter's maximum error, or by the error that the next calibration found if that is larger. Chapter 3 gives "
        "the tonnes that this costs.",
        "No meter was overdue in the new months.",
    )


def _in_use(survey: Survey) -> Iterator[_InUse]:
    for cpa, (first_month, last_month) in survey.new.items():
        if (site := survey.accounts[cpa].site) and site.meters:
            days = max(site.first_day, first_day(first_month)), min(site.last_day, first_day(last_month + 1) - _DAY)
            for meter in site.meters:
                first, day_after = meter.in_service(*days)
                if first < day_after:
                    yield _InUse(cpa, meter, first, day_after - _DAY)


def _error(percent: float | None, amount: float | None) -> str:
    given = [f"{exact(percent)}%"] if percent is not None else []
    return " or ".join(given + ([f"{exact(amount)} in its unit"] if amount is not None else []))


def _meter(used: _InUse) -> tuple[str, ...]:
    meter = used.meter
    service = [f"{word} {day}" for word, day in (("from", meter.installed), ("through", meter.removed)) if day]
    every = counted(meter.calibration_months, "month") if meter.calibration_months else "not stated"
    errors = _error(meter.max_error_pct, meter.max_error), _error(None, meter.uncertainty)
    return used.cpa, meter.code, ", ".join(meter.readings), *errors, every, " ".join(service)


def _bearing_on(used: _InUse) -> list[Calibration]:
    """One after the new months bears on them if it ends a delay, since its error corrects their values."""
    every = used.meter.calibrations
    before, after = (
        [each for each in every if each.date <= used.first],
        [each for each in every if each.date > used.last],
    )
    ends_late = any(each.day_after > used.last for each in used.meter.overdue(used.first, used.last))
    return [*before[-1:], *(each for each in every if used.first < each.date <= used.last), *after[:ends_late]]


def _calibration(used: _InUse, done: Calibration, paperwork: Paperwork) -> tuple[str, ...]:
    due = used.meter.due_after(done)
    proof = "; ".join(filter(None, [done.certificate, *paperwork.named(done.files)])) or "none on record"
    return (
        used.cpa,
        used.meter.code,
        str(done.date),
        str(due - _DAY) if due else "",
        _error(done.error_pct, done.error),
        proof,
    )


def _overdue(used: _InUse) -> Iterator[tuple[str, ...]]:
    for each in used.meter.overdue(used.first, used.last):
        following = next((done.date for done in used.meter.calibrations if done.date >= each.day_after), None)
        days = str(each.first_day), str(each.day_after - _DAY), counted((each.day_after - each.first_day).days, "day")
        state = f"calibrated on {following}" if following else "no calibration has followed"
        yield used.cpa, used.meter.code, *days, _error(each.error_pct or None, each.error or None), state
