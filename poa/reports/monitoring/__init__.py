"""The monitoring report of a run. `outline` makes one document of its chapters, and `formats` write that out."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from functools import cached_property

from poa.access.policy import Caller, Right, find_run
from poa.reports.monitoring.document import Document
from poa.reports.monitoring.formats.as_html import REPORT_POLICY, as_html
from poa.reports.monitoring.outline import compose
from poa.reports.monitoring.paperwork import paperwork_of
from poa.reports.monitoring.survey import Survey
from poa.reports.monitoring.tables import Table
from poa.reports.run_facts import gather
from poa.runs.archived.shard import OpenShard
from poa.store import Store

__all__ = ["REPORT_POLICY", "Report", "open_report"]


class Report:
    def __init__(
        self, store: Store, run_id: str, visit: Callable[[OpenShard], None] = lambda _: None, every_row: bool = False
    ) -> None:
        """The caller has checked access. `visit` sees each shard while it is open."""
        self.survey, self.every_row = Survey(), every_row

        def both(shard: OpenShard) -> None:
            self.survey.add(shard)
            visit(shard)

        self.facts = gather(store, run_id, both)
        self.paperwork = paperwork_of(store, self.facts)

    @cached_property
    def document(self) -> Document:
        document = compose(self.facts, self.survey, self.paperwork)
        if not self.every_row:
            return document
        return replace(document, body=[each.unfolded() if isinstance(each, Table) else each for each in document.body])

    def html(self) -> str:
        return as_html(self.document)

    def docx(self) -> bytes:
        from poa.reports.monitoring.formats.as_docx import as_docx, check_length  # loads python-docx and lxml

        if self.every_row:
            check_length(self.document)
        return as_docx(self.document, datetime.fromisoformat(self.facts.archived.manifest.created_at))


def open_report(store: Store, who: Caller, run_id: str, every_row: bool = False) -> Report:
    with store.database.read() as session:
        find_run(session, who, run_id, Right.READ)
    return Report(store, run_id, every_row=every_row)
