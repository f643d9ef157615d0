"""A portfolio file: a programme, its CPA types and its CPAs, in YAML or JSON."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from poa.calculation.site import Site
from poa.errors import Problem, Refused
from poa.files.yaml_json import load_document
from poa.portfolio.by_column import Resolved, resolve_all
from poa.portfolio.cpa_lists import Entry, distinct, list_entries, table_entries
from poa.portfolio.fields import Spec, nearest, parse
from poa.portfolio.resolving import CpaType, resolve
from poa.portfolio.specs import CpaSpec, CpaTypeSpec, ProgrammeSpec


class _Document(Spec):
    programme: ProgrammeSpec
    cpa_types: list[CpaTypeSpec]
    cpas: Any


@dataclass
class Portfolio:
    programme: ProgrammeSpec
    types: dict[str, CpaType]
    """By lower-case code."""
    entries: list[Entry]
    cpas: list[CpaSpec] = field(default_factory=list)
    sites: list[Site] = field(default_factory=list)
    """One for each of `cpas`."""
    faults: list[Problem] = field(default_factory=list)
    """Of the CPAs that are written wrongly. They are left out of `cpas`, and do not stop the others."""

    @property
    def codes(self) -> list[str]:
        """Of every CPA, faulty or not."""
        return [code for entry in self.entries if (code := entry.code)]

    def site(self, code: str) -> Site:
        for site in self.sites:
            if site.code.lower() == code.lower():
                return site
        faults = [fault for fault in self.faults if fault.cpa and fault.cpa.lower() == code.lower()]
        raise Refused(faults or f"the portfolio has no CPA {code!r}{nearest(code, self.codes)}")


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except (OSError, ValueError) as error:
        raise Refused(Problem(f"cannot be read: {getattr(error, 'strerror', error)}", file=str(path))) from None


def load_portfolio(path: Path) -> Portfolio:
    return resolve_cpas(read_portfolio(path))


def read_portfolio(path: Path) -> Portfolio:
    """Its CPAs are only entries so far."""
    document = parse(_Document, load_document(read_bytes(path), path.name), file=path.name)
    types = _types(document.cpa_types, path.name)
    return Portfolio(document.programme, types, list(distinct(_entries(document.cpas, path))))


def resolve_cpas(portfolio: Portfolio) -> Portfolio:
    def in_full(position: int) -> Resolved:
        cpa = portfolio.entries[position].parse()
        if not (cpa_type := portfolio.types.get(cpa.type.lower())):
            message = f"there is no type {cpa.type!r}{nearest(cpa.type, portfolio.types)}"
            raise Refused(Problem(message, cpa=cpa.code, field="type"))
        return cpa, cpa_type, resolve(portfolio.programme, cpa_type, cpa, portfolio.types.values())

    resolved = resolve_all([entry.data for entry in portfolio.entries], in_full)
    for entry, found in zip(portfolio.entries, resolved, strict=True):
        if isinstance(found, Refused):
            portfolio.faults += entry.place(found.problems)
        else:
            portfolio.cpas.append(found[0])
            portfolio.sites.append(found[2])
    return portfolio


def _types(specs: list[CpaTypeSpec], file: str) -> dict[str, CpaType]:
    types: dict[str, CpaType] = {}
    problems = []
    for spec in specs:
        try:
            if spec.code.lower() in types:
                raise Refused(Problem("this code is given twice", field="code"))
            types[spec.code.lower()] = CpaType(spec)
        except Refused as refused:
            problems += [replace(p, file=file, field=f"type {spec.code}, {p.field}") for p in refused.problems]
    if problems:
        raise Refused(problems)
    return types


def _entries(cpas: object, path: Path) -> list[Entry]:
    if isinstance(cpas, list):
        return list_entries(cpas, path.name, "cpas.")
    if not isinstance(cpas, str):
        raise Refused(Problem("must be a list, or the name of a CSV or XLSX file", file=path.name, field="cpas"))
    from poa.readings.intake import SourceFile

    return table_entries(SourceFile(cpas, read_bytes(path.parent / cpas)))
