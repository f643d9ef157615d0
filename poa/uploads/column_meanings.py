"""What a column of a readings file can be said to mean."""

from dataclasses import dataclass

from cpa_types.engine.reading import Reading
from poa.access.policy import Caller, Right, find_cpa, find_programme
from poa.programmes.resolver import Resolver
from poa.readings.columns.headers import stem_of
from poa.readings.columns.units import parse_unit, unit_choices
from poa.store import Store


@dataclass(frozen=True)
class Meaning:
    stem: str
    """The reading's name without its unit, as a map writes it. A family's ends in a dot."""
    reading: Reading
    units: list[str]


def meanings_for(store: Store, who: Caller, programme_code: str, code: str | None = None) -> list[Meaning]:
    """The readings of a CPA's methodology, or of every methodology in the programme."""
    with store.database.read() as session:
        programme = find_programme(session, who, programme_code, Right.READ_OWN)
        resolver = Resolver(session, programme)
        versions = [resolver.version_of(find_cpa(session, who, programme, code)).id] if code else list(resolver.types)
    readings = {use.reading for each in versions for use in resolver.types[each].methodology.readings}
    found = (Meaning(stem_of(r) + "." * r.is_family, r, _units(r)) for r in readings if not r.derived)
    return sorted(found, key=lambda meaning: (meaning.reading.meaning, meaning.stem))


def _units(reading: Reading) -> list[str]:
    named = [*unit_choices(reading).split(", "), f"{reading.unit}/d", f"{reading.unit}/h"]
    return [unit for unit in named if parse_unit(unit, reading)] if reading.unit else []
