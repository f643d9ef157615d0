"""How much of an amount flowed while its signals passed, such as gas while the flare burnt."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from cpa_types.engine.evaluation import Mask
from cpa_types.engine.reading import Passing
from cpa_types.engine.terms import Grid
from poa.calculation.rollup.finer import Pieces
from poa.calculation.rollup.sources import Sources


class Signals:
    def __init__(self, sources: Sources, share: str, cells: Mask, also: Sequence[str] = ()) -> None:
        """`share` names the derived reading. The pieces are cut for the readings in `also` too."""
        self._sources, self._uses = sources, sources.group.methodology.use
        passing = cast(Passing, self._uses[share].reading.derived)
        self._signals = [(name, least) for name, least in passing.signals if name in sources.monthly]
        self.pieces = Pieces(sources.finer, [passing.amount, *(name for name, _ in self._signals), *also], cells)
        monthly = sources.monthly.get(passing.amount, np.nan)
        spread_evenly = self.pieces.of_month(monthly > 0) * self.pieces.seconds
        self.amounts: Grid = np.fmax(self.pieces.part_of(passing.amount), spread_evenly)
        """For each piece; only their proportions within a month matter."""

    def _shares(self, name: str, least: float | None, low: bool) -> Grid:
        """For each piece, the share of it in which the signal passes; NaN for a blank."""
        sources, pieces = self._sources, self.pieces
        finer, monthly = sources.finer.values(name), sources.monthly[name]
        if low and sources.errors.is_overdue(name):
            finer = finer - sources.errors.of_rows(name, sources.finer, finer)
            monthly = monthly - sources.errors.of_months(name, monthly)
        levels = np.fmax(pieces.level(name, finer), pieces.of_month(monthly))
        if low:
            levels = levels - pieces.of_month(sources.errors.uncertainty(name))
        return np.maximum(levels, 0) if least is None else np.where(np.isnan(levels), np.nan, levels >= least)

    def passes(self, low: bool = True, blanks_fail: bool = True) -> Grid:
        """For each piece, the share of it in which all of the month's signals surely pass at once.

        Two signals that each fail for part of an interval are taken to have failed at different times.
        """
        pieces, failed = self.pieces, np.zeros(self.pieces.seconds.size)
        for name, least in self._signals:
            use, shares = self._uses[name], self._shares(name, least, low)
            logged_s = pieces.total(pieces.seconds * ~np.isnan(shares))
            counts = (logged_s > 0) & self._sources.where((use.required | use.optional).holds)
            usual = 0 if blanks_fail else pieces.total(shares * pieces.seconds) / np.maximum(logged_s, 1)
            pieces.add_failures(failed, shares, usual, counts)
        return np.maximum(1 - failed, 0, out=failed)
