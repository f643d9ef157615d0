"""Finds each methodology's checks, and makes the graph in which its balances are evaluated."""

import importlib
from dataclasses import replace
from functools import cache, lru_cache

from cpa_types.checks.declaration import Checks
from cpa_types.engine.graph import Graph, best_estimates
from cpa_types.engine.methodology import Methodology
from cpa_types.engine.scope import Scope


@cache
def checks_of(methodology: str) -> Checks:
    """One with no `checks.py` has no balances, and the parameters that are guarded everywhere."""
    name = f"cpa_types.{methodology.replace('-', '_')}.checks"
    try:
        checks: Checks = importlib.import_module(name).CHECKS
    except ModuleNotFoundError as error:
        if not name.startswith(str(error.name)):
            raise
        return Checks()
    return checks


@cache
def _with_balances(of: Methodology) -> Methodology:
    checks = checks_of(of.id)
    parts = (part for each in checks.balances for part in each.equations.values())
    return replace(of, equations=(*of.equations, *checks.terms, *parts))


@lru_cache(maxsize=1024)
def balance_graph(scopes: tuple[Scope, ...]) -> Graph:
    """Apart from the graph of the results, so that explanations and workbooks show only what reaches one."""
    of = scopes[0].methodology
    names = [part.name for each in checks_of(of.id).balances for part in each.equations.values()]
    return best_estimates([replace(scope, methodology=_with_balances(of)) for scope in scopes], names)
