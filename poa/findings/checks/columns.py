"""Columns of the readings that replace a parameter, where that raises ER."""

import numpy as np
import polars as pl

from cpa_types.engine.details import AGE
from cpa_types.engine.evaluation import Mask
from cpa_types.engine.terms import Grid, Ref
from poa.calculation.rollup.sources import holds_in
from poa.findings.alternatives import gain_from_readings
from poa.findings.inspection import Inspection
from poa.findings.kinds import DEPARTURE, OPERATORS_VALUE
from poa.findings.table import NOISE_T
from poa.months import month_text

_ROUNDING = 1e-9
_MONTHS_EVER = 100_000


def check_columns(batch: Inspection) -> None:
    evaluation = batch.computed.evaluation
    for name in batch.readings:
        if (setting := f"fixed({name})") in evaluation.graph.nodes:
            sent, fixed = batch.batch.reported[name], evaluation.grid(Ref(setting))
            counted = batch.counted & (batch.detail(AGE, name) == 0)
            for side, cells in (("high", sent > fixed * (1 + _ROUNDING)), ("low", sent < fixed * (1 - _ROUNDING))):
                _check(batch, name, side, cells & counted, fixed)


def _check(batch: Inspection, name: str, side: str, cells: Mask, fixed: Grid) -> None:
    if not cells.any():
        return
    computed = batch.computed
    is_managers = holds_in(lambda features: name in features.given, computed.group, computed.timeline)
    by_operator = _sent_by_operators(batch, name, cells & is_managers)
    for kind, own in ((OPERATORS_VALUE, by_operator), (DEPARTURE, cells & ~by_operator)):
        if kind == OPERATORS_VALUE or batch.wants(kind):
            tonnes = gain_from_readings(computed, own, {name: np.nan})
            own, sent = own & (tonnes > NOISE_T), batch.batch.reported[name]
            worst = np.where(own, np.abs(sent - fixed), -1).argmax(axis=0)
            sender = "A column that an operator sent" if kind == OPERATORS_VALUE else "A column of the readings"
            messages = [
                f"{sender} gives {name} as {sent[at]:.6g} in {month_text(computed.timeline.month[at])}, in place of "
                f"the {'parameter' if is_managers[at] else 'default'} of {fixed[at]:.6g}. That raises the credits."
                for at in ((worst[cpa], cpa) for cpa in np.flatnonzero(own.any(axis=0)))
            ]
            batch.add(kind, f"{name}.{side}", own, messages, [name], tonnes, kind == OPERATORS_VALUE, (sent, fixed))


def _sent_by_operators(batch: Inspection, name: str, cells: Mask) -> Mask:
    if not cells.any():
        return cells
    codes = batch.computed.codes
    sent = batch.provenance.sent_by_operators(name, codes[np.flatnonzero(cells.any(axis=0))].to_list())
    position = sent["cpa"].cast(pl.Enum(codes)).to_physical().to_numpy().astype(np.int64)
    places = np.arange(len(codes)) * _MONTHS_EVER + batch.computed.timeline.month
    return cells & np.isin(places, position * _MONTHS_EVER + sent["month"].to_numpy())
