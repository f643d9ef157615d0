"""Takes an upload in, and tells the sender at once what its CPAs' findings then are."""

from collections.abc import Sequence

import polars as pl
from pydantic import Field
from sqlalchemy import select

from poa.access.policy import Caller
from poa.files.file_map import FileMap
from poa.finding_log.senders import OPERATOR
from poa.finding_log.standing import MOST_CPAS_AT_ONCE, standing_findings
from poa.finding_log.views import FindingQuery, FindingView, select_findings, views_of
from poa.findings.provenance import Sent
from poa.readings.intake import Intake, SourceFile
from poa.storage.paging import among
from poa.storage.tables.programmes import Cpa, Programme
from poa.store import Store
from poa.uploads.receiving import receive_upload
from poa.uploads.views import UploadView


class CheckedUpload(UploadView):
    findings: list[FindingView] | None = Field(
        description=f"Of its CPAs, with this upload counted. Null if it holds more than {MOST_CPAS_AT_ONCE}."
    )


def receive_and_check(
    store: Store,
    who: Caller,
    programme_code: str,
    files: Sequence[SourceFile],
    file_map: FileMap | None = None,
    *,
    cpa: str | None = None,
    dry_run: bool = False,
    reason: str | None = None,
) -> CheckedUpload:
    found: list[list[FindingView]] = []

    def check(programme: Programme, cpa_ids: list[int], rows: pl.DataFrame | None, intake: Intake) -> None:
        if len(cpa_ids) <= MOST_CPAS_AT_ONCE:
            with store.database.read() as session:
                cpas = session.scalars(select(Cpa).where(among(Cpa.id, cpa_ids))).all()
            unstored = None if rows is None else (rows, Sent.of(intake, who.role == OPERATOR))
            standing = standing_findings(store, programme, cpas, unstored)
            found.append(views_of(select_findings(standing.table, FindingQuery()), standing.events))

    view = receive_upload(
        store, who, programme_code, files, file_map, cpa=cpa, dry_run=dry_run, reason=reason, check=check
    )
    return CheckedUpload(**dict(view), findings=found[0] if found else None)
