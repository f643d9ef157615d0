"""Credits by implementer, CPA and vintage. Every column is a sum of the ledger's own whole credits."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import Annotated
from unicodedata import normalize

from pydantic import Field
from sqlalchemy import select

from poa.access.policy import Caller, Right, find_programme
from poa.errors import NotFound
from poa.portfolio.fields import Line, Spec
from poa.storage.paging import View
from poa.storage.tables.issuance import Issuance, LedgerEntry
from poa.storage.tables.programmes import Cpa
from poa.store import Store


class StatementQuery(Spec):
    implementer: Line | None = Field(default=None, description="Default: all of them.")
    share_pct: Annotated[float, Field(ge=0, le=100)] = Field(
        default=0, description="What the coordinating entity keeps of the credits after deductions."
    )
    vintage: int | None = Field(default=None, ge=1950, le=2300)
    issuance: int | None = Field(default=None, ge=1, le=10**9, description="Its number.")


class Credits(View):
    credits: int = Field(description="Before deductions.")
    prior: int = Field(description="The part of them that was issued before the programme moved in.")
    deducted: int
    net_credits: int
    kept: int = Field(description="By the coordinating entity. Each ledger line's share is rounded down.")
    owed: int = Field(description="The implementer's.")


class StatementLine(Credits):
    cpa: str
    name: str
    vintage: int


class OwnerStatement(View):
    implementer: str | None = Field(description="Null for the CPAs that name none.")
    lines: list[StatementLine]
    total: Credits


class Statements(View):
    programme: str
    share_pct: float
    last_issuance: int | None = Field(description="The newest that has a line here.")
    statements: list[OwnerStatement]
    total: Credits


def _key(implementer: str | None) -> str:
    """Only case and spacing are overlooked, since two owners must never share a statement."""
    return " ".join(normalize("NFC", implementer or "").casefold().split())


def _total(parts: Iterable[Credits]) -> Credits:
    listed = list(parts)
    return Credits(**{name: sum(getattr(part, name) for part in listed) for name in Credits.model_fields})


def owner_statements(store: Store, who: Caller, programme_code: str, query: StatementQuery) -> Statements:
    return _statements(store, who, programme_code, query, Right.READ)


def own_credits(store: Store, who: Caller, programme_code: str, cpas: list[str]) -> list[StatementLine]:
    """For a site's page. An operator gets only their own."""
    found = _statements(store, who, programme_code, StatementQuery(), Right.READ_OWN, cpas)
    return [line for statement in found.statements for line in statement.lines]


def _statements(
    store: Store, who: Caller, programme_code: str, query: StatementQuery, right: Right, only: list[str] | None = None
) -> Statements:
    entry = LedgerEntry
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, right)
        mine = [Cpa.programme_id == programme.id, who.visible_cpas]
        mine += [] if only is None else [Cpa.key.in_([code.lower() for code in only])]
        about = select(Cpa.id, Cpa.code, Cpa.name, Cpa.definition["implementer"].as_string())
        cpas = session.execute(about.where(*mine).order_by(Cpa.key)).all()
        lines = select(entry.cpa_id, entry.vintage, entry.kind, entry.credits, entry.net_credits, Issuance.number)
        wanted = [
            column == value
            for column, value in ((entry.vintage, query.vintage), (Issuance.number, query.issuance))
            if value
        ]
        lines = lines.select_from(entry).join(Issuance).join(Cpa).where(*mine, entry.credits > 0, *wanted)
        rows = session.execute(lines.order_by(entry.vintage)).all()
    if query.implementer is not None:
        cpas = [cpa for cpa in cpas if _key(cpa[3]) == _key(query.implementer)]
        if not cpas:
            raise NotFound(f"no CPA of {programme.code} has the implementer {query.implementer!r}")

    share = Fraction(str(query.share_pct)) / 100
    sums: dict[int, dict[int, Counter[str]]] = {cpa.id: defaultdict(Counter) for cpa in cpas}
    rows = [row for row in rows if row.cpa_id in sums]
    for cpa_id, vintage, kind, credits, net, _ in rows:
        kept = int(net * share)  # line by line, so that the statements of single issuances add up to the whole
        parts = {"deducted": credits - net, "net_credits": net, "kept": kept, "owed": net - kept}
        sums[cpa_id][vintage].update(parts, credits=credits, prior=credits * (kind == "prior"))

    owners: dict[str, tuple[str | None, list[StatementLine]]] = {}
    for cpa_id, code, name, implementer in cpas:
        for vintage, figures in sums[cpa_id].items():
            owner = owners.setdefault(_key(implementer), (implementer if _key(implementer) else None, []))
            owner[1].append(StatementLine(cpa=code, name=name, vintage=vintage, **figures))
    in_order = (owners[key] for key in sorted(owners, key=lambda key: (not key, key)))
    statements = [OwnerStatement(implementer=name, lines=lines, total=_total(lines)) for name, lines in in_order]
    return Statements(
        programme=programme.code,
        share_pct=query.share_pct,
        last_issuance=max((row.number for row in rows), default=None),
        statements=statements,
        total=_total(statement.total for statement in statements),
    )
