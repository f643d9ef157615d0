"""What intake asks about a programme's CPAs, when a file leaves something open."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import polars as pl
from sqlalchemy import select

from poa.programmes.resolver import Resolver
from poa.readings import registers
from poa.readings.current import current
from poa.readings.frame import MONTH, combine
from poa.readings.values.gas_basis import gas_bases
from poa.storage.paging import among
from poa.storage.tables.programmes import Cpa, Programme
from poa.storage.tables.uploads import SEVERAL_STEPS, UploadCpa
from poa.store import Store
from poa.uploads.stored_rows import stored_around, withdrawn_by


@dataclass(frozen=True)
class Lookups:
    store: Store
    programme: Programme
    places: Mapping[str, tuple[int, int]]
    """Each CPA's id and shard, by its code."""

    def usual_step(self, codes: Collection[str]) -> int | None:
        """None unless every standing row of these CPAs has the same one."""
        steps = {step for _, step in self._steps(codes)}
        return steps.pop() if len(steps) == 1 and SEVERAL_STEPS not in steps else None

    def stored_rows(self, codes: Collection[str], step: int, months: tuple[int, int]) -> pl.DataFrame:
        """The standing values in and around those months, of the CPAs that may have rows of a shorter step."""
        finer = {cpa_id for cpa_id, used in self._steps(codes) if used != MONTH and used < step}
        shards: dict[int, dict[int, str]] = {}
        for code in codes:
            if (place := self.places[code])[0] in finer:
                shards.setdefault(place[1], {})[place[0]] = code
        windows = pl.DataFrame({"cpa": list(codes), "first": months[0], "last": months[1]})
        stored = (stored_around(self.store, self.programme, shard, own, windows) for shard, own in shards.items())
        return combine([current(registers.split(rows)[0]) for rows in stored])

    def gas_bases(self, codes: Collection[str]) -> pl.DataFrame:
        with self.store.database.read() as session:
            cpas = session.scalars(select(Cpa).where(among(Cpa.id, self._ids(codes))))
            candidates, _ = Resolver(session, self.programme).of_each(cpas)
        sites = [candidate.site for candidate in candidates]
        return gas_bases((site.code, span.first_day, span.parameters) for site in sites for span in site.spans)

    def _ids(self, codes: Collection[str]) -> list[int]:
        return [self.places[code][0] for code in codes]

    def _steps(self, codes: Collection[str]) -> list[tuple[int, int]]:
        with self.store.database.read() as session:
            standing = ~among(UploadCpa.sequence, withdrawn_by(session, self.programme, self.programme.sequence))
            used = select(UploadCpa.cpa_id, UploadCpa.step).where(among(UploadCpa.cpa_id, self._ids(codes)), standing)
            return [(cpa_id, step) for cpa_id, step in session.execute(used.distinct())]
