"""A CPA's baseline analysis, and the criteria that it settles."""

import math
from collections.abc import Iterator

from cpa_types.eligibility.catalog import rulebook
from cpa_types.eligibility.criterion import Claim, Status, Verdict, shown, worst
from cpa_types.engine.methodology import surely
from cpa_types.investment.cash_flow import Item
from cpa_types.investment.lagoons import choose_lagoon
from cpa_types.investment.outcome import BaselineOutcome
from cpa_types.investment.selection import Alternative, select_baseline
from poa.eligibility.candidate import Candidate
from poa.portfolio.baseline import AlternativeSpec, BaselineSpec, CashItem, LagoonSpec

_STATUS: dict[str, Status] = {"additional": "pass", "not_additional": "fail", "undecided": "open"}
_NOT_PARAMETERS = {"name", "cost", "ruled_out_by_law"}


def analyse_baseline(candidate: Candidate) -> BaselineOutcome | None:
    """None if the CPA gives no analysis, or its methodology has no such procedure."""
    spec = candidate.cpa.baseline
    if spec is None or not rulebook(candidate.site.methodology).baselines:
        return None
    alternatives = [_alternative(each, spec.horizon_years or 0) for each in spec.alternatives]
    if alternatives:
        outcome = select_baseline(alternatives, spec.benchmark_pct)
    else:
        outcome = BaselineOutcome(reason="no alternatives are given")
    if lagoon := _lagoon(spec):
        outcome.lagoon = lagoon.name
    return outcome


def is_settled(claim: Claim, candidate: Candidate) -> bool:
    """Whether the CPA's analysis decides the criterion, in place of a statement."""
    if not (spec := candidate.cpa.baseline) or not claim.settled_by:
        return False
    return bool(spec.lagoons if claim.settled_by == "lagoon" else spec.alternatives)


def judge_outcome(claim: Claim, candidate: Candidate, outcome: BaselineOutcome) -> Verdict:
    if claim.settled_by == "additionality":
        return Verdict(_STATUS[outcome.conclusion], outcome.conclusion, outcome.reason)
    return _judge_lagoon(candidate) if claim.settled_by == "lagoon" else _judge_scenarios(candidate, outcome)


def _alternative(spec: AlternativeSpec, horizon: int) -> Alternative:
    items = tuple(_item(item, horizon) for item in spec.cash_flow)
    law, barrier = spec.ruled_out_by_law, spec.ruled_out_by_barrier
    return Alternative(spec.name, tuple(spec.scenarios), spec.role, law, barrier, spec.emissions_t, items)


def _item(spec: CashItem, horizon: int) -> Item:
    amount = spec.amount or 0.0
    once = {"investment": [amount], "residual": [0.0] * horizon + [amount]}
    amounts = spec.by_year or once.get(spec.kind, [0.0] + [amount] * horizon)
    sign = -1 if spec.kind in ("investment", "cost") else 1
    return Item(spec.name, tuple(sign * each for each in amounts) + (0.0,) * (horizon + 1 - len(amounts)))


def _lagoon(spec: BaselineSpec) -> LagoonSpec | None:
    return choose_lagoon([each for each in spec.lagoons if not each.ruled_out_by_law], spec.lagoon_cost_tolerance_pct)


def _judge_lagoon(candidate: Candidate) -> Verdict:
    """The calculation must use the design that was chosen."""
    if not candidate.cpa.baseline or not (lagoon := _lagoon(candidate.cpa.baseline)):
        return Verdict("fail", "", "the law rules out every lagoon design")
    found = f"the baseline lagoon is {lagoon.name}"
    verdicts = [Verdict("pass", lagoon.name, f"{found}, {shown(lagoon.depth_m)} m deep")]
    for name, designed in lagoon.model_dump(exclude=_NOT_PARAMETERS, exclude_none=True).items():
        used, wanted = candidate.site.spans[0].parameters.get(name), f"{found}, whose {name} is {shown(designed)}"
        if not isinstance(used, float):
            verdicts.append(Verdict("open", lagoon.name, f"{wanted}; set that parameter"))
        elif not math.isclose(used, designed):
            verdicts.append(Verdict("fail", lagoon.name, f"{wanted}, but the parameter is {shown(used)}"))
    return worst(verdicts)


def _judge_scenarios(candidate: Candidate, outcome: BaselineOutcome) -> Verdict:
    if outcome.baseline is None:
        return Verdict("open", "", outcome.reason)
    value = ", ".join(outcome.scenarios)
    found = f"the baseline is {outcome.baseline} ({value})"
    faults = [Verdict(status, value, f"{found}, but {fault}") for status, fault in _scenario_faults(candidate, outcome)]
    return worst([*faults, Verdict("pass", value, found)])


def _scenario_faults(candidate: Candidate, outcome: BaselineOutcome) -> Iterator[tuple[Status, str]]:
    features = candidate.cpa_type.methodology.features(candidate.site.spans[0].parameters)
    by_letter = {_letter(scenario): scenario for scenario in outcome.scenarios}
    for allowed in rulebook(candidate.site.methodology).baselines:
        if not surely(allowed.when, features):
            continue
        letter, listed = _letter(allowed.scenarios[0]), " or ".join(allowed.scenarios)
        used = features.choices.get(allowed.parameter or "")
        if letter not in by_letter:
            yield "open", f"it names no {letter} scenario, which must be {listed}"
        elif by_letter[letter] not in allowed.scenarios:
            yield "fail", f"the methodology needs {listed}"
        elif used not in (None, by_letter[letter]):
            yield "fail", f"{allowed.parameter} is {used}"


def _letter(scenario: str) -> str:
    return scenario.rstrip("0123456789")
