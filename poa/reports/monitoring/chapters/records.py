"""The annexes that list the run's CPAs, sums and uploads."""

from collections.abc import Iterator

import polars as pl

from poa.months import month_text
from poa.reports.monitoring.document import Block, Facts, Heading, Text, literal, part
from poa.reports.monitoring.paperwork import Paperwork
from poa.reports.monitoring.survey import Survey
from poa.reports.monitoring.tables import CPA, Column, code, months, table, text_table, words
from poa.reports.run_facts import RunFacts

STATUS = {"computed": "computed", "nothing_new": "nothing new", "held_back": "held back", "error": "no result"}
_UPLOADS = {"Upload": code, "Received": code, "Sent by": words, "Files": words, "Reason": words}


def each_cpa(facts: RunFacts) -> Iterator[Block]:
    status = pl.when(pl.col("left_out").is_null()).then(pl.col("status").replace(STATUS))
    yield Heading("The CPAs of this run")
    yield table(
        "cpas",
        facts.cpas,
        [
            CPA,
            Column("Name", "name"),
            Column("Type", "type"),
            Column("Country", "country", code),
            Column("Crediting", pl.format("{} to {}", "first_day", "last_day"), code),
            Column("Issued through", "issued_through", month_text, optional=True),
            Column("New months", months(), code),
            Column("Outcome", status.otherwise(pl.lit("stale")), code),
        ],
    )


def chapter(facts: RunFacts, survey: Survey, paperwork: Paperwork) -> Iterator[Block]:
    used = {each for shard in facts.archived.manifest.shards for each in shard.software.items()}
    sums: list[tuple[str, Text]] = [("Manifest, SHA-256", literal(facts.archived.manifest_sha256))]
    if facts.issuance:
        sums.append(("Issuance record, SHA-256", literal(facts.issuance.record_sha256)))
    replay = literal("poa replay"), " checks every sum in the manifest, and computes the run again from its inputs."
    software = ", ".join(f"{name} {version}" for name, version in sorted(used))
    yield Facts([*sums, ("Computed with", software), ("To check it", replay)])
    reasons = {each.id: each.reason for each in paperwork.uploads}
    rows = (
        (each["id"], each["received_at"][:10], each["sender"], ", ".join(each["names"]), reasons.get(each["id"]))
        for _, each in sorted(survey.uploads.items())
    )
    yield from part(
        "Uploads", text_table("uploads", _UPLOADS, rows), "Those that hold readings of the months computed."
    )
