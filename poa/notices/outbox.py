"""Notices wait in the database, and are sent apart from the work that they tell of."""

import logging
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import TypeVar

from sqlalchemy import insert, select
from sqlalchemy.exc import IntegrityError

from poa.notices.destinations import Destination
from poa.storage.archive.base import json_bytes, sha256
from poa.storage.tables.notices import Notice, NoticeTopic
from poa.store import Store

log = logging.getLogger(__name__)
RETRY_MINUTES = (1, 10, 60, 360, 1440)
_AT_ONCE = datetime.fromtimestamp(0, UTC)
_BATCH = 10_000
T = TypeVar("T")
Topic = TypeVar("Topic", bound=tuple[str, ...])


def post(
    store: Store,
    destinations: Sequence[Destination],
    topics: Mapping[Topic, T],
    words: Callable[[list[T]], tuple[str, str]],
) -> None:
    """One notice of those topics that have never been told, if there are any. `words` gives its title and body."""
    new = {sha256(json_bytes(topic))[:32]: value for topic, value in topics.items()}
    keys = list(new)
    with store.database.read() as session:
        for start in range(0, len(keys), _BATCH):
            for told in session.scalars(
                select(NoticeTopic.key).where(NoticeTopic.key.in_(keys[start : start + _BATCH]))
            ):
                del new[told]
    if not new:
        return
    title, body = words(list(new.values()))
    with suppress(IntegrityError), store.database.write() as session:  # another server was first
        session.execute(insert(NoticeTopic), [{"key": key} for key in sorted(new)])
        fields = {"title": title, "body": body, "state": "waiting", "tries": 0, "due_at": _AT_ONCE}
        session.add_all(Notice(destination=each.digest, **fields) for each in destinations)


def send_due(store: Store, destinations: Sequence[Destination], moment: datetime) -> None:
    by_digest = {each.digest: each for each in destinations}
    due = select(Notice).filter_by(state="waiting").where(Notice.due_at <= moment, Notice.destination.in_(by_digest))
    with store.database.read() as session:
        ids = [notice.id for notice in session.scalars(due.order_by(Notice.id))]
    for id in ids:
        with store.database.write() as session:  # before it is sent, so that no restart or second server repeats it
            if not (notice := session.scalar(due.filter_by(id=id).with_for_update())):
                continue
            notice.state, notice.tries = "sending", notice.tries + 1
        destination = by_digest[notice.destination]
        sent = destination.send(notice.title, notice.body)
        with store.database.write() as session:
            session.add(notice)
            notice.state = "sent" if sent else "failed" if notice.tries > len(RETRY_MINUTES) else "waiting"
            if notice.state == "waiting":
                notice.due_at = moment + timedelta(minutes=RETRY_MINUTES[notice.tries - 1])
        about = {"title": notice.title, "to": destination.name, "tries": notice.tries}
        log.log(logging.INFO if sent else logging.ERROR, "notice sent" if sent else "notice failed", extra=about)
