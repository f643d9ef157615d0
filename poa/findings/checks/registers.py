"""Amounts that look like a meter's running total, which was sent as if it were each row's own amount."""

import numpy as np

from cpa_types.engine.details import DAYS
from poa.calculation.rollup.rises import FIRST, LAST, MOST_RISE, RISING
from poa.findings.alternatives import gain_from_readings
from poa.findings.inspection import Inspection
from poa.findings.kinds import REGISTER

LEAST_ROWS = 6
_MESSAGE = (
    "{} rises a little in every one of its rows, as the running total on a meter does. "
    "No map says whether the column is cumulative, so each row counts in full."
)


def check_registers(batch: Inspection) -> None:
    for name, reading in batch.readings.items():
        if reading.rollup == "sum":
            _check(batch, name)


def _check(batch: Inspection, name: str) -> None:
    value, is_finer = batch.batch.reported[name], batch.detail(DAYS, name) > 0
    # Both parts of a month that a renewal splits hold the same monthly row.
    has = ~np.isnan(value) & batch.counted & (is_finer | (batch.batch.calendar["split"] == 0))
    first = last = value
    if np.any(is_finer):
        first, last = (np.where(is_finer, batch.detail(end, name), value) for end in (FIRST, LAST))
    if not (steady := ~(has[1:] & has[:-1] & (first[1:] <= last[:-1])).any(axis=0)).any():
        return
    rows = np.where(is_finer, batch.detail(RISING, name), 1) * has
    steady &= (rows.sum(axis=0) >= LEAST_ROWS) & ~(has & (rows == 0)).any(axis=0)
    factors, suspects = np.ones(value.shape), []
    for cpa in np.flatnonzero(steady):
        at = np.flatnonzero(has[:, cpa])
        before, after = last[at[:-1], cpa], first[at[1:], cpa]
        if ((after > before) & (after < before * MOST_RISE)).all():
            suspects.append(int(cpa))
            factors[at, cpa] = np.diff(last[at, cpa], prepend=first[at[0], cpa]) / value[at, cpa]
    if suspects:
        codes = batch.computed.codes
        stated = batch.provenance.with_stated_kind(name, codes[suspects].to_list())
        cells = has & np.isin(np.arange(len(codes)), [cpa for cpa in suspects if codes[cpa] not in stated])
        tonnes = gain_from_readings(batch.computed, cells, {name: factors})
        batch.add(REGISTER, name, cells, _MESSAGE.format(name), [name], tonnes, blocks=True, values=[value])
