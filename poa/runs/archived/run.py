"""A run as the archive holds it. Reading one needs no database."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import polars as pl
from pydantic import BaseModel, TypeAdapter, ValidationError

from poa.calculation.calculate import terms_of
from poa.calculation.defaults import Defaults
from poa.errors import Conflict, Damaged, NotFound, Problem, Refused
from poa.finding_log.settled import SETTLED
from poa.runs.archived.account import Account
from poa.runs.request import RunRequest
from poa.runs.summary import Summary
from poa.storage.archive import Archive, Stored
from poa.storage.archive.base import FORMAT_VERSION
from poa.storage.tables.runs import Run

MANIFEST = "manifest.json"


class ListedFile(BaseModel):
    path: str
    """From the manifest's folder."""
    sha256: str
    size: int
    rows: int | None = None


class Shard(BaseModel):
    number: int
    methodologies: list[str]
    software: dict[str, str]
    rules: int = 1
    """The version of the rules that computed it."""
    files: dict[str, ListedFile]
    """Inputs: parameters, defaults, readings, sources, opening, estimates, statements, findings.
    With daily or finer rows, also rollups, blocks and loose_rows. Results: see RESULT_TABLES."""


class Manifest(BaseModel):
    format_version: int = FORMAT_VERSION
    run: str
    programme: dict[str, Any]
    request: RunRequest
    sequence: int
    started_by: str
    created_at: str
    summary: Summary
    shards: list[Shard]


def read_manifest(data: bytes, url: str) -> Manifest:
    try:
        document = json.loads(data)
        if (version := document["format_version"]) > FORMAT_VERSION:
            raise Refused(f"{url} has format version {version}, and this release reads up to {FORMAT_VERSION}")
        return Manifest.model_validate(document)
    except (ValueError, ValidationError, KeyError, TypeError, RecursionError):
        raise Damaged(f"{url} is not a run's manifest") from None


@dataclass(frozen=True)
class ArchivedRun:
    archive: Archive
    folder: str
    """Empty, or ending in a slash."""
    manifest: Manifest
    manifest_sha256: str

    @classmethod
    def of(cls, archive: Archive, run: Run) -> "ArchivedRun":
        if run.manifest is None:
            raise Conflict(
                f"run {run.id} has no results: it is {run.status}" + (f" ({run.error})" if run.error else "")
            )
        manifest = read_manifest(archive.get(run.manifest), archive.url(run.manifest["key"]))
        return cls(archive, f"{run.folder}/", manifest, run.manifest["sha256"])

    @property
    def terms(self) -> list[str]:
        shards = self.manifest.shards
        newest = max((shard.rules for shard in shards), default=self.manifest.summary.rules)
        return terms_of({name for shard in shards for name in shard.methodologies}, newest)

    def stored(self, shard: Shard, name: str) -> Stored:
        if not (file := shard.files.get(name)):
            raise Damaged(f"the manifest lists no {name} for shard {shard.number}")
        return Stored(key=self.folder + file.path, sha256=file.sha256, size=file.size)

    def table(self, shard: Shard, name: str, columns: list[str] | None = None) -> pl.DataFrame:
        return self.archive.table(self.stored(shard, name), columns)

    def tables(self, name: str, columns: list[str] | None = None) -> Iterator[pl.DataFrame]:
        return (self.table(shard, name, columns) for shard in self.manifest.shards)

    def findings(self, shard: Shard) -> pl.DataFrame:
        """With the acceptances that were in force. A run under the first version of the rules has none."""
        return self.table(shard, "findings") if "findings" in shard.files else SETTLED.to_frame()

    def damage(self) -> list[Problem]:
        """Reads every file."""
        found: list[Problem] = []
        for shard in self.manifest.shards:
            for name in shard.files:
                try:
                    self.archive.get(self.stored(shard, name))
                except Damaged as damaged:
                    found += damaged.problems
        return found

    def accounts(self, shard: Shard) -> list[Account]:
        return [Account.from_json(each) for each in json.loads(self.archive.get(self.stored(shard, "parameters")))]

    def defaults(self, shard: Shard) -> list[Defaults]:
        return TypeAdapter(list[Defaults]).validate_json(self.archive.get(self.stored(shard, "defaults")))

    def sources(self, shard: Shard) -> dict[int, dict[str, Any]]:
        """By sequence number, the uploads behind its readings: id, sender, received_at, received and names."""
        return {int(n): each for n, each in json.loads(self.archive.get(self.stored(shard, "sources"))).items()}

    def shard_of(self, code: str) -> tuple[Shard, str]:
        """With the code as it is registered."""
        for shard in self.manifest.shards:
            codes = self.table(shard, "cpas", ["cpa"])["cpa"]
            if found := codes.filter(codes.str.to_lowercase() == code.lower()).to_list():
                return shard, found[0]
        raise NotFound(f"run {self.manifest.run} does not cover a CPA {code!r}")
