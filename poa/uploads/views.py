"""What the sender of an upload is told."""

from datetime import datetime
from typing import Annotated, Any

from pydantic import Field, WithJsonSchema

from poa.readings.file_report import FileReport
from poa.readings.upload_warnings import Kind, UploadWarning
from poa.storage.paging import View
from poa.storage.tables.uploads import Upload

SiteTime = Annotated[datetime, WithJsonSchema({"type": "string", "examples": ["2021-03-01T00:00:00"]})]
"""On the site's clock. It has no zone, so it is not what OpenAPI calls a date-time."""


class ChangedValue(View):
    cpa: str
    reading: str
    time: SiteTime
    step: int
    old: float
    new: float | None = Field(description="Null where values of another step replace the old one.")


class ReceivedFile(View):
    name: str
    sha256: str
    size: int


class WithdrawalView(View):
    reason: str
    by: str
    at: datetime


class Counts(View):
    rows: int
    cpas: int
    first_month: str
    last_month: str
    added: int = Field(description="Values that are new.")
    changed: int
    unchanged: int
    replaced: int = Field(description="Stored values that give way because the step differs: monthly against daily.")


class Receipt(Counts):
    files: list[FileReport] = Field(description="How each table and column was understood.")
    suggested_map: dict[str, Any] | None = Field(
        default=None, description="The map that was used, with the likeliest answer to each file's `questions`."
    )
    changes: list[ChangedValue] = Field(description="The first of the values that are changed or replaced.")
    warnings: list[UploadWarning]
    unlisted_warnings: int
    unlisted_cpas: dict[Kind, list[str]] = Field(
        default_factory=dict, description="By kind, the CPAs of the warnings that are not listed."
    )


class Arrival(View):
    id: str | None = Field(default=None, description="Null in a dry run.")
    sequence: int | None = None
    sender: str
    received_at: datetime
    received: list[ReceivedFile]
    reason: str | None = Field(default=None, description="Why it was sent, such as what it corrects.")
    withdrawal: WithdrawalView | None = None


class UploadSummary(Counts, Arrival):
    pass


class UploadView(Receipt, Arrival):
    dry_run: bool = False
    duplicate: bool = Field(default=False, description="It was sent before, as `id`, and changes nothing now.")


def stored_fields(upload: Upload) -> dict[str, object]:
    arrival = {name: getattr(upload, name) for name in Arrival.model_fields if name not in ("received", "reason")}
    return {**upload.receipt, **arrival, "received": upload.sources["received"]}
