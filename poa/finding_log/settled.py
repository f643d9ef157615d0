"""Findings with how each one stands: listed, open or accepted; or for a verifier's own, open, answered or closed."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Sequence

import polars as pl

from poa.finding_log.events import Event
from poa.findings.kinds import VERIFIER
from poa.findings.table import FINDINGS, cpa_of

_ACCEPTANCE = pl.Schema(
    {
        **dict.fromkeys(("accepted_by", "accepted_at", "reason", "evidence"), pl.String()),
        "files": pl.List(pl.String()),
    }
)
SETTLED = pl.Schema({**FINDINGS, "status": pl.String(), **_ACCEPTANCE})
"""What a run archives as `findings`."""
IS_OPEN = pl.col("status").is_in(["open", "answered"])


def fingerprint(basis: Iterable[str]) -> str:
    return hashlib.sha256("\n".join(basis).encode()).hexdigest()[:16]


def with_acceptances(findings: pl.DataFrame, events: Sequence[Event]) -> pl.DataFrame:
    """An acceptance holds while the finding rests on no value that the manager has not seen."""
    given = defaultdict(list)
    for event in events:
        if event.kind == "accepted":
            given[event.finding].append(event)
    accepted = []
    for name, basis in findings.filter("blocks", pl.col("id").is_in(list(given))).select("id", "basis").iter_rows():
        if covering := next((each for each in reversed(given[name]) if each.basis.issuperset(basis)), None):
            accepted.append(
                (name, covering.by, covering.at.isoformat(), covering.text, covering.evidence, covering.files)
            )
    acceptances = pl.DataFrame(accepted, {"id": pl.String(), **_ACCEPTANCE}, orient="row")
    status = pl.when(~pl.col("blocks")).then(pl.lit("listed")).when(pl.col("reason").is_null()).then(pl.lit("open"))
    table = findings.select(FINDINGS.names()).join(acceptances, "id", how="left", maintain_order="left")
    return table.with_columns(status=status.otherwise(pl.lit("accepted"))).select(SETTLED.names())


def raised_findings(events: Sequence[Event]) -> pl.DataFrame:
    """The verifier's own."""
    rows: dict[str, dict[str, object]] = {}
    for event in events:
        if event.kind == "raised":
            rows.setdefault(
                event.finding,
                {"id": event.finding, "cpa": cpa_of(event.finding), "kind": VERIFIER, "blocks": True}
                | {"months": event.months, "readings": [], "message": event.text, "basis": []},
            )["status"] = "open"
        elif event.kind in ("answered", "closed") and event.finding in rows:
            rows[event.finding]["status"] = event.kind
    return pl.DataFrame(list(rows.values()), SETTLED)
