"""Parameters that were changed, set over a default, or chosen against the text, where that raises ER."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cpa_types.checks.declaration import Checks
from cpa_types.eligibility.criterion import shown
from cpa_types.engine.methodology import Methodology, surely
from cpa_types.engine.parameter import Cited, Number
from cpa_types.engine.reading import family_of
from cpa_types.engine.terms import Grid
from poa.calculation.site import Site, Span
from poa.eligibility.candidate import Candidate
from poa.findings.alternatives import gains_from_parameters
from poa.findings.inspection import Inspection
from poa.findings.kinds import DEPARTURE, FIXED_CHANGED, SWITCHED_MODEL
from poa.findings.table import NOISE_T, Finding
from poa.months import month_of, month_text

Values = Mapping[str, Hashable]
"""None unsets a parameter."""


@dataclass(frozen=True, slots=True)
class _Trial:
    position: int
    cause: str
    """`changed`, `renewed`, `overridden` or `not_allowed`."""
    name: str
    instead: Sequence[Values]
    """For each span, what the CPA would have had. Empty where that is what it has."""
    reason: str = ""


def check_parameters(batch: Inspection) -> None:
    group, listing = batch.computed.group, batch.wants(DEPARTURE)
    defaulted = _defaulted(batch) if listing else []
    not_allowed = [
        _Trial(0, "not_allowed", "-".join(each.instead), instead, each.reason)
        for each in (batch.checks.not_allowed if listing else ())
        if any(instead := [each.instead if surely(each.when, features) else {} for features in group.features])
    ]
    trials: list[_Trial] = []
    for at in batch.periods:
        site = group.sites[at]
        candidate = batch.candidates[site.code]
        if defaulted or candidate.cpa.changes or candidate.cpa.renewals:
            trials += _trials(at, site, candidate, defaulted)
        trials += (replace(each, position=at) for each in not_allowed)
    trials = [each for each in trials if listing or _kind(batch.checks, each) != DEPARTURE]
    failed = _judge(batch, trials)
    _judge(batch, [again for each in failed if (again := _from_first_value(group.sites[each.position], each))])
    _judge(batch, _together(batch, trials, failed))


def _defaulted(batch: Inspection) -> list[str]:
    """The parameters that these CPAs set although they have a default. A choice that describes the plant is none."""
    of = batch.computed.group.methodology

    def has_default(name: str) -> bool:
        parameter = of.parameter[family_of(name)]
        is_number = isinstance(parameter, Number) and bool(parameter.default or parameter.key in of.variants)
        return is_number or name in batch.checks.model

    return sorted(filter(has_default, {name for features in batch.computed.group.features for name in features.given}))


def _trials(at: int, site: Site, candidate: Candidate, defaulted: Sequence[str]) -> Iterator[_Trial]:
    cpa = candidate.cpa
    moved = {name for each in cpa.changes for name in each.parameters}
    moved |= {name for each in cpa.renewals for name in each.parameters}
    for name in sorted({*moved, *defaulted}):
        actual = [span.parameters.get(name) for span in site.spans]
        planned = _without_changes(name, site, candidate) if name in moved else actual
        instead: dict[str, list[Values]] = {"changed": [], "renewed": [], "overridden": []}
        for value, before in zip(actual, planned, strict=True):
            cause = "changed" if value != before else "renewed" if value != planned[0] else "overridden"
            other = {"changed": before, "renewed": planned[0], "overridden": None if name in defaulted else value}[
                cause
            ]
            for each, spans in instead.items():
                spans.append({name: other} if each == cause and other != value else {})
        yield from (_Trial(at, cause, name, spans) for cause, spans in instead.items() if any(spans))


def _without_changes(name: str, site: Site, candidate: Candidate) -> list[Hashable]:
    """For each span. The site does not keep what a change from the first month replaced, so the CPA is asked."""
    of_type, cpa = candidate.cpa_type, candidate.cpa

    def resolved(value: object) -> Hashable:
        return of_type.parameters.get(name) if value is None else of_type.methodology.check_parameter(name, value)

    first, renewals = site.spans[0], iter(cpa.renewals)
    values = [resolved(cpa.parameters.get(name)) if name in (first.brought or ()) else first.parameters.get(name)]
    for span in site.spans[1:]:
        renewed = next(renewals).parameters if span.opens_period else {}
        values.append(resolved(renewed[name]) if name in renewed else values[-1])
    return values


def _kind(checks: Checks, trial: _Trial) -> str:
    keys = {family_of(name) for values in trial.instead for name in values} if trial.cause == "changed" else set()
    if trial.name in checks.model and keys:
        return SWITCHED_MODEL
    return FIXED_CHANGED if keys & (checks.fixed | checks.baseline) else DEPARTURE


def _judge(batch: Inspection, trials: Sequence[_Trial]) -> list[_Trial]:
    """Returns those that cannot be computed."""
    sites, failed = batch.computed.group.sites, dict(enumerate(trials))
    others = [(each.position, _with(sites[each.position], each.instead)) for each in trials]
    for index, gain in gains_from_parameters(batch.computed, others) if trials else ():
        if finding := _finding(batch, failed.pop(index), gain):
            batch.singles.append(finding)
    return list(failed.values())


def _from_first_value(site: Site, trial: _Trial) -> _Trial | None:
    """A parameter that the CPA lacked until a change gave it is held to the value that it was first given."""
    given = [span.parameters.get(trial.name) for span in site.spans]
    first = next((value for value in given if value is not None), None)
    instead = [
        {trial.name: first} if values and value != first else {}
        for values, value in zip(trial.instead, given, strict=True)
    ]
    return replace(trial, instead=instead) if trial.cause == "changed" and any(instead) else None


def _together(batch: Inspection, trials: Sequence[_Trial], failed: Sequence[_Trial]) -> list[_Trial]:
    """A change that cannot be undone alone may go with others, as an efficiency goes with its fuel."""
    found: dict[int, _Trial] = {}
    for each in failed:
        if each.cause == "changed" and (each.position not in found or _kind(batch.checks, each) != DEPARTURE):
            found[each.position] = each
    judged = {each.cpa for each in batch.singles if each.kind == FIXED_CHANGED}
    named = {(each.cpa, each.subject) for each in batch.singles}
    for each in trials:
        if each.cause == "changed" and (first := found.get(each.position)):
            merged = [{**a, **b} for a, b in zip(first.instead, each.instead, strict=True)]
            found[each.position] = replace(first, instead=merged)
    codes = {at: batch.computed.group.sites[at].code for at in found}
    return [
        each
        for at, each in found.items()
        if codes[at] not in judged and (codes[at], f"{each.name}.changed") not in named
    ]


def _with(site: Site, instead: Sequence[Values]) -> Site:
    def changed(span: Span, values: Values) -> Span:
        parameters = {name: value for name, value in {**span.parameters, **values}.items() if value is not None}
        return Span(span.first_day, parameters, span.opens_period)

    return replace(site, spans=tuple(map(changed, site.spans, instead)))


def _finding(batch: Inspection, trial: _Trial, gain: Grid) -> Finding | None:
    at, kind, of = trial.position, _kind(batch.checks, trial), batch.computed.group.methodology
    site, counted = batch.computed.group.sites[at], batch.counted[:, at]
    span_of = np.broadcast_to(batch.batch.calendar["span"], batch.counted.shape)[:, at][counted].astype(np.intp) - 1
    by_span = np.bincount(span_of, gain[counted], len(site.spans))
    spans = [index for index in range(span_of[-1] + 1) if trial.instead[index]]
    # What one span loses does not excuse what another gains.
    raised = [index for index in spans if by_span[index] > NOISE_T]
    tonnes = max(0.0, float(by_span.sum()), float(by_span[raised].sum()))
    if kind == SWITCHED_MODEL:
        spans = [i for i in spans if _value(of, site.spans[i].parameters, trial) != _value(of, trial.instead[i], trial)]
    else:
        spans = (raised or spans) * (tonnes > NOISE_T)
    if not spans:
        return None
    months = batch.computed.timeline.month[counted, at][np.isin(span_of, spans)].tolist()
    basis = [
        f"{site.spans[index].first_day} {name} {site.spans[index].parameters.get(name)} {value}"
        for index in spans
        for name, value in trial.instead[index].items()
    ]
    message = _message(batch, trial, site, max(spans, key=lambda index: by_span[index]), kind)
    return Finding(
        site.code, kind, f"{trial.name}.{trial.cause}", message, months, (), tonnes, kind != DEPARTURE, basis
    )


def _value(of: Methodology, values: Values, trial: _Trial) -> Hashable:
    value = values.get(trial.name)
    return of.default_choices.get(trial.name) if value is None else value


def _message(batch: Inspection, trial: _Trial, site: Site, index: int, kind: str) -> str:
    if trial.cause == "not_allowed":
        return f"{trial.reason.rstrip('.')}. The option taken raises the credits."
    span, values = site.spans[index], trial.instead[index]
    name = trial.name if trial.name in values else next(iter(values))
    now, before = (_spelt(batch, index, span, name, value) for value in (span.parameters.get(name), values[name]))
    if trial.cause == "overridden":
        where = "CPA" if name in span.own else "CPA type"
        return f"{name} is set to {now} on the {where}, in place of {before}. That raises the credits."
    source = next((each for each in site.spans[index::-1] if name in (each.brought or ())), span)
    reason = (source.brought or {}).get(name, source.reason).rstrip(". ")
    if kind == SWITCHED_MODEL:
        why = "Switching the model can create COD that never entered the lagoon."
    elif kind == FIXED_CHANGED:
        why = (
            "The methodology fixes this value" if family_of(name) in batch.checks.fixed else "It describes the baseline"
        )
        why += ", and the change raises the credits."
    else:
        why = "That raises the credits."
    return f"{name} is changed from {before} to {now} in {month_text(month_of(source.first_day))} ({reason}). {why}"


def _spelt(batch: Inspection, index: int, span: Span, name: str, value: Hashable) -> str:
    if value is not None:
        return shown(value)
    scope = batch.computed.evaluation.graph.scopes[index]
    if name in scope.methodology.default_choices:
        return f"the default of {shown(scope.methodology.default_choices[name])}"
    if isinstance(default := scope.default(name), Cited):
        return f"the default of {shown(float(default.at(span.first_day.year).value))}"
    variants = scope.methodology.variants.get(name)
    return f"the value by {variants[0].source}" if variants else "no value"
