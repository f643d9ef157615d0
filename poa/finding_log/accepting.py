"""A manager accepts a finding that blocks, so that the next run issues its CPA."""

from collections.abc import Sequence

import polars as pl
from pydantic import Field

from poa.access.policy import Caller, Right, find_programme
from poa.errors import Conflict, Problem
from poa.finding_log.events import add_events, events_of
from poa.finding_log.settled import fingerprint, with_acceptances
from poa.finding_log.standing import Found, of_cpa
from poa.finding_log.views import FindingView, views_of
from poa.findings.kinds import VERIFIER
from poa.findings.table import cpa_of
from poa.portfolio.evidence import Evidenced
from poa.portfolio.fields import Line, Reason
from poa.store import Store


class Grounds(Evidenced):
    reason: Reason = Field(description="Why the figures are right as they are. The verifier reads it.")


class AcceptRequest(Grounds):
    fingerprint: Line | None = Field(None, description="The finding's, as you read it. If it has changed since: 409.")


def accept_finding(store: Store, who: Caller, programme_code: str, finding_id: str, body: AcceptRequest) -> FindingView:
    """As the finding stands now."""
    found = of_cpa(store, who, programme_code, cpa_of(finding_id), Right.MANAGE)
    if body.fingerprint and body.fingerprint != fingerprint(found.row(finding_id)["basis"].to_list()[0] or ()):
        raise Conflict("the values behind this finding have changed since you read it; read it again")
    return accept(store, who, programme_code, found, [finding_id], body)[0]


def accept(
    store: Store, who: Caller, programme_code: str, found: Found, ids: Sequence[str], grounds: Grounds
) -> list[FindingView]:
    """All or none."""
    rows = found.table.filter(pl.col("id").is_in(list(ids)))
    for unknown in set(ids).difference(rows["id"]):
        found.row(unknown)
    refusals = {
        "is the verifier's own, so it is answered and not accepted": pl.col("kind") == VERIFIER,
        "does not block, so it needs no acceptance": ~pl.col("blocks"),
    }
    if problems := [Problem(f"{name} {why}") for why, test in refusals.items() for name in rows.filter(test)["id"]]:
        raise Conflict(problems)
    said = rows.select("id", "basis", "months", "tonnes", "message").iter_rows(named=True)
    details = {row.pop("id"): row | {"evidence": grounds.evidence, "files": grounds.files} for row in said}
    with store.database.write() as session:
        programme = find_programme(session, who, programme_code, Right.MANAGE, lock=True)
        add_events(session, who, programme, "accepted", grounds.reason, details, found.run_id)
        events = events_of(session, programme.id)
    return views_of(with_acceptances(rows, events), events)
