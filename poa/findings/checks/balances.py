"""The balances that a methodology declares."""

import numpy as np

from cpa_types.checks.catalog import balance_graph
from cpa_types.checks.declaration import Balance
from cpa_types.engine.evaluation import Evaluation, Mask
from cpa_types.engine.reading import family_of
from cpa_types.engine.terms import Grid, Ref
from poa.calculation.rollup.months import quotient
from poa.findings.alternatives import gain_from_readings
from poa.findings.inspection import Inspection
from poa.findings.table import figure
from poa.months import month_text


def check_balances(batch: Inspection) -> None:
    balances = [each for each in batch.checks.balances if not each.listed_as or batch.wants(each.listed_as)]
    if balances:
        evaluation = batch.computed.evaluation.with_graph(balance_graph(batch.computed.evaluation.graph.scopes))
        for balance in balances:
            _check(batch, balance, evaluation)


def _check(batch: Inspection, balance: Balance, evaluation: Evaluation) -> None:
    def part(field: str) -> Grid:
        return evaluation.grid(evaluation.graph.results[balance.equations[field].name])

    if not (cells := (part("months") > 0) & batch.counted).any():
        return
    found, limit = part("found"), part("limit")
    if balance.too_high:
        tonnes = gain_from_readings(batch.computed, cells, dict.fromkeys(balance.too_high, quotient(limit, found)))
    else:
        tonnes = batch.total(part("tonnes"), cells)
        if not balance.listed_as:
            tonnes = np.where(tonnes > 0, tonnes, batch.total(batch.computed.evaluation.grid(Ref("ER")), cells))
    batch.add(
        balance.listed_as or balance.name,
        balance.name if balance.listed_as else "balance",
        cells,
        _messages(batch, balance.message, cells, found, limit) if "{" in balance.message else balance.message,
        [name for key in balance.readings for name in batch.readings if family_of(name) == key],
        tonnes,
        blocks=not balance.listed_as,
        values=(found, limit),
    )


def _messages(batch: Inspection, text: str, cells: Mask, found: Grid, limit: Grid) -> list[str]:
    worst = np.where(cells, found - limit, -np.inf).argmax(axis=0)
    month = batch.computed.timeline.month
    places = ((worst[cpa], cpa) for cpa in np.flatnonzero(cells.any(axis=0)))
    return [text.format(found=figure(found[at]), limit=figure(limit[at]), month=month_text(month[at])) for at in places]
