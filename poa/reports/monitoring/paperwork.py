"""What the report takes from the database beside the run: records that are only ever added to."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import or_, select

from poa.finding_log.events import Event, events_of
from poa.reports.run_facts import RunFacts
from poa.storage.paging import among
from poa.storage.tables.base import Json
from poa.storage.tables.programmes import Cpa, CpaTypeVersion, Evidence
from poa.storage.tables.uploads import Upload, UploadCpa, Withdrawal
from poa.store import Store


class Sent(NamedTuple):
    """An upload that corrected values, gave a reason or was withdrawn, before the run started."""

    id: str
    sender: str
    received_at: datetime
    files: list[str]
    reason: str | None
    corrected: int
    changes: list[Json]
    """The first of the values that it corrected."""
    cpas: list[str]
    """Those of the run."""
    withdrawal: Withdrawal | None


@dataclass(frozen=True)
class Paperwork:
    types: dict[tuple[str, int], Json]
    """Each CPA type's definition, by code and version."""
    events: list[Event]
    file_names: dict[str, str]
    """Of evidence, by SHA-256."""
    uploads: list[Sent]

    def named(self, digests: Any) -> list[str]:
        return [f"{self.file_names.get(each, 'file')} (SHA-256 {each[:12]}…)" for each in digests or ()]


def paperwork_of(store: Store, facts: RunFacts) -> Paperwork:
    run, receipt, covered = facts.run, Upload.receipt, set(facts.cpas["cpa"])
    own = {"programme_id": run.programme_id}
    corrected = receipt["changed"].as_integer() + receipt["replaced"].as_integer()
    reason = receipt["reason"].as_string()
    with store.database.read() as session:
        withdrawals = select(Withdrawal).filter_by(**own).where(Withdrawal.sequence <= run.sequence)
        withdrawn = {each.upload_sequence: each for each in session.scalars(withdrawals)}
        columns = (Upload.id, Upload.sender, Upload.received_at, Upload.sources["names"], reason, corrected)
        query = select(Upload.sequence, *columns, receipt["changes"]).filter_by(**own).order_by(Upload.sequence)
        notable = or_(corrected > 0, reason.is_not(None), among(Upload.sequence, withdrawn))
        uploads: dict[int, Sent] = {
            number: Sent._make((*row, [], withdrawn.get(number)))
            for number, *row in session.execute(query.where(Upload.sequence <= run.sequence, notable))
        }
        held = select(UploadCpa.sequence, Cpa.code).join(Cpa).where(UploadCpa.programme_id == run.programme_id)
        for number, code in session.execute(held.where(among(UploadCpa.sequence, uploads)).order_by(Cpa.id)):
            if code in covered:
                uploads[number].cpas.append(code)
        versions = session.scalars(select(CpaTypeVersion).filter_by(**own))
        files = session.execute(select(Evidence.sha256, Evidence.name).filter_by(**own))
        return Paperwork(
            {(each.definition["code"], each.version): each.definition for each in versions},
            events_of(session, run.programme_id),
            dict(files.all()),
            [each for each in uploads.values() if each.cpas],
        )
