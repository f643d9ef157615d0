"""From what users wrote to what the calculation takes: the CPA's parameters over its type's, span by span."""

from collections.abc import Hashable, Iterable, Mapping
from datetime import date, timedelta

from cpa_types.catalog import METHODOLOGIES
from cpa_types.engine.conditions import spell
from cpa_types.engine.methodology import Methodology, surely
from cpa_types.engine.parameter import Choice
from cpa_types.engine.reading import family_of
from poa.calculation.site import Site, Span
from poa.errors import Problem, Refused
from poa.months import first_day, parse_month
from poa.portfolio.meters import resolve_meters
from poa.portfolio.monitoring_plan import resolve_plan
from poa.portfolio.specs import CpaSpec, CpaTypeSpec, ProgrammeSpec

Checked = dict[str, Hashable]


def _checked(of: Methodology, values: Mapping[str, object], field: str, cpa: str | None = None) -> Checked:
    """None stays, to say that a parameter is unset."""
    checked: Checked = {}
    problems = []
    for name, value in values.items():
        try:
            if name == "standard":
                raise ValueError("is set on the programme")
            unsets = value is None and family_of(name) in of.parameter
            checked[name] = None if unsets else of.check_parameter(name, value)
        except ValueError as error:
            problems.append(Problem(str(error), cpa=cpa, field=f"{field}.{name}"))
    if problems:
        raise Refused(problems)
    return checked


class CpaType:
    """A CPA type whose parameters have been checked."""

    def __init__(self, spec: CpaTypeSpec) -> None:
        self.spec = spec
        self.methodology = of = METHODOLOGIES[spec.methodology]
        checked = _checked(of, spec.parameters, "parameters")
        self.parameters = {name: value for name, value in checked.items() if value is not None}
        self.plan = resolve_plan(spec.sampling, spec.required_readings, of)
        features = of.features(self.parameters)
        self.features = {name: features.choices.get(name) for name in of.type_features}
        problems = [
            Problem(f"this type must state it: {spell(feature.options)}", field=f"parameters.{name}")
            for name, feature in of.type_features.items()
            if self.features[name] is None and surely(feature.required, features)
        ]
        # What turns on other choices is left to each CPA, which may make them differently.
        fixed = [e for e in of.exclusions(features) if e.when.names <= self.features.keys()]
        if problems := problems + [Problem(excluded.reason, field="parameters") for excluded in fixed]:
            raise Refused(problems)


def resolve(programme: ProgrammeSpec, cpa_type: CpaType, cpa: CpaSpec, others: Iterable[CpaType] = ()) -> Site:
    """`others` are the programme's types, among which a CPA of the wrong type is told its own."""
    of = cpa_type.methodology
    starts = cpa.period_starts
    steps = [(starts[0], True, "", _checked(of, cpa.parameters, "parameters", cpa.code))]
    for index, renewal in enumerate(cpa.renewals):
        values = _checked(of, renewal.parameters, f"renewals.{index}.parameters", cpa.code)
        steps.append((starts[index + 1], True, f"renewal {index + 1}", values))
    for index, change in sorted(enumerate(cpa.changes), key=lambda each: each[1].from_month):
        field = f"changes.{index}"
        day, values = first_day(parse_month(change.from_month)), _checked(of, change.parameters, field, cpa.code)
        if "year_start_month" in values:
            raise Refused(Problem("is fixed for a crediting period", cpa=cpa.code, field=f"{field}.year_start_month"))
        if day >= starts[-1]:
            raise Refused(Problem("is after the crediting period", cpa=cpa.code, field=f"{field}.from_month"))
        steps.append((max(day, starts[0]), False, change.reason, values))

    inherited: Checked = {**cpa_type.parameters, "standard": programme.standard}
    own: Checked = {}
    # Beside figures by vintage, the field is not the whole estimate, so a cap needs the parameter to be given.
    if cpa.estimate_t is not None and not cpa.estimate_by_vintage_t and "estimate_t" in of.parameter:
        own["estimate_t"] = cpa.estimate_t
    spans: dict[date, Span] = {}
    for day, opens_period, reason, values in sorted(steps, key=lambda step: step[0]):
        own = {name: value for name, value in (own | values).items() if value is not None}
        _keep_to_type(cpa, cpa_type, own, others)
        parameters = inherited | own
        if opens_period and parameters.get("year_start_month", 1) not in (1, day.month):
            message = f"must be {'1, or ' * (day.month != 1)}{day.month}, the month in which crediting starts"
            raise Refused(Problem(message, cpa=cpa.code, field="parameters.year_start_month"))
        opens_period = opens_period or (day in spans and spans[day].opens_period)
        brought = {**((day in spans and spans[day].brought) or {}), **dict.fromkeys(values if reason else (), reason)}
        spans[day] = Span(day, parameters, opens_period, tuple(own), reason, brought)
    _keep_fixed_choices(of, cpa, list(spans.values()))
    meters = resolve_meters(cpa.meters, of, cpa.code) if cpa.meters else ()
    return Site(cpa.code, of.id, tuple(spans.values()), starts[-1] - timedelta(days=1), meters, cpa_type.plan)


def _keep_fixed_choices(of: Methodology, cpa: CpaSpec, spans: list[Span]) -> None:
    for choice in of.parameters if len(spans) > 1 else ():
        if isinstance(choice, Choice) and choice.fixed_because:
            values = {span.parameters.get(choice.name, of.default_choices.get(choice.name)) for span in spans}
            if len(values) > 1:
                message = f"cannot change once crediting has started: {choice.fixed_because}"
                raise Refused(Problem(message, cpa=cpa.code, field=f"parameters.{choice.name}"))


def _keep_to_type(cpa: CpaSpec, cpa_type: CpaType, own: Checked, others: Iterable[CpaType]) -> None:
    if cpa_type.features.keys().isdisjoint(own):
        return
    differing = {name: own[name] for name, value in cpa_type.features.items() if own.get(name, value) != value}
    if not differing:
        return
    wanted = cpa_type.features | differing
    fitting = [t.spec.code for t in others if t.methodology is cpa_type.methodology and t.features == wanted]
    advice = f"it fits type {' or '.join(fitting)}" if fitting else "no type of this programme fits it, so add one"
    raise Refused(
        Problem(
            f"defines the type, and type {cpa_type.spec.code} has {spell(cpa_type.features[name])}, "
            f"not {spell(value)}; {advice}",
            cpa=cpa.code,
            field=f"parameters.{name}",
        )
        for name, value in differing.items()
    )
