"""Finds each methodology's criteria: the `criteria.py` of the folder that is named after its id."""

import importlib
from dataclasses import dataclass
from functools import cache

from cpa_types.catalog import METHODOLOGIES
from cpa_types.eligibility.criterion import AllowedBaseline, Criterion


@dataclass(frozen=True)
class Rulebook:
    criteria: tuple[Criterion, ...]
    baselines: tuple[AllowedBaseline, ...]
    """Empty if the methodology has no procedure for choosing a baseline."""


@cache
def rulebook(methodology: str) -> Rulebook:
    module = importlib.import_module(f"cpa_types.{methodology.replace('-', '_')}.criteria")
    return Rulebook(module.CRITERIA, getattr(module, "BASELINES", ()))


def scenario_letters() -> list[str]:
    """Those by which the methodologies name their baseline scenarios: the W of W1."""
    allowed = (each for name in METHODOLOGIES for each in rulebook(name).baselines)
    return sorted({each.scenarios[0].rstrip("0123456789") for each in allowed})


WARNING_CRITERIA = frozenset(each.id for name in METHODOLOGIES for each in rulebook(name).criteria if each.only_warns)
"""The ids of those that do not hold up an inclusion while they are open."""
