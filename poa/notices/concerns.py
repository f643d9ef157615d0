"""Notices of what needs somebody in a programme. Each CPA's concern is told once."""

import logging
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from functools import partial

from sqlalchemy import select

from poa.access.policy import SCHEDULER
from poa.calculation.site import Site
from poa.errors import PoaError
from poa.notices.destinations import Destination
from poa.notices.outbox import post
from poa.programmes.resolver import Resolver
from poa.reports.overview.attention import Item, Kind, needs_attention
from poa.storage.tables.programmes import Cpa, Programme
from poa.store import Store

log = logging.getLogger(__name__)
CALIBRATION_NOTICE = timedelta(days=30)
_LISTED = 30
_HEADINGS: dict[Kind, str] = {
    "faults": "CPAs that cannot be computed",
    "blocked": "CPAs that a finding blocks from issuance",
    "late": "sites that are late with their readings",
}
"""The kinds on the overview's list that are worth a notice."""


def post_concerns(store: Store, destinations: Sequence[Destination], on: date) -> None:
    with store.database.read() as session:
        programmes = session.scalars(select(Programme).order_by(Programme.key)).all()
    for programme in programmes:
        try:
            for kind, heading, items in _concerns(store, programme, on):
                topics = {(programme.key, kind, item.subject, item.detail): item for item in items}
                post(store, destinations, topics, partial(_words, f"{programme.code}: {heading}"))
        except PoaError as error:  # one programme's trouble must not silence the others
            log.error("no notices for %s: %s", programme.code, error)


def _concerns(store: Store, programme: Programme, on: date) -> Iterator[tuple[str, str, list[Item]]]:
    with store.database.read() as session:
        included = select(Cpa).filter_by(programme_id=programme.id, state="included").where(Cpa.crediting_end >= on)
        metered = [cpa for cpa in session.scalars(included.order_by(Cpa.key)) if cpa.definition.get("meters")]
        sites = [candidate.site for candidate in Resolver(session, programme).of_each(metered)[0]]
    yield "calibration", "calibrations that fall due", [item for site in sites for item in _calibrations(site, on)]
    found = needs_attention(store, SCHEDULER, programme.code, on).items
    yield from ((kind, heading, found[kind]) for kind, heading in _HEADINGS.items())


def _calibrations(site: Site, on: date) -> Iterator[Item]:
    """The words change when the day comes, so a meter is told of twice: ahead, and once it is overdue."""
    for meter in site.meters:
        for overdue in meter.overdue(site.first_day, min(site.last_day, on + CALIBRATION_NOTICE)):
            if not overdue.made_up and overdue.day_after > on:
                when = "is due for calibration on" if overdue.first_day > on else "has had no valid calibration since"
                yield Item(site.code, f"meter {meter.code} {when} {overdue.first_day}")


def _words(heading: str, items: list[Item]) -> tuple[str, str]:
    lines = [f"{item.subject}: {item.detail}" for item in items[:_LISTED]]
    return f"{heading} ({len(items):,})", "\n".join(
        lines + [f"and {len(items) - _LISTED:,} more"] * (len(items) > _LISTED)
    )
