"""The versions of the rules. A run records its own, and is replayed and explained under them for good.

Version 2 gave readings their bounds. All that version 1 did otherwise is in this module: it scaled some meters up
for whole silent days, took plain means, needed every concentration in every month, and prorated the usual waste.
"""

from dataclasses import replace
from functools import cache

from cpa_types.catalog import METHODOLOGIES
from cpa_types.engine.conditions import NEVER
from cpa_types.engine.details import DAYS, detail
from cpa_types.engine.equation import Equation, equation
from cpa_types.engine.methodology import Methodology, Use
from cpa_types.engine.nodes import Derived
from cpa_types.engine.primitives import either, maximum, minimum, ratio, where, ytd
from cpa_types.engine.reading import Screen, family_of
from cpa_types.engine.scope import Scope
from cpa_types.engine.terms import Ref, Symbol, Term

CURRENT_RULES = 2
CHANGES = {2: "silent time, zeros, flare signals, calibration, samples and a plant's usual waste"}
"""What each version changed."""
_ALWAYS_FILLED = ("effluent_m3", "electricity_used_mwh", "runoff_m3")


def methodology_under(rules: int, name: str) -> Methodology:
    return METHODOLOGIES[name] if rules == CURRENT_RULES else _first_version(name)


def scope_class(of: Methodology) -> type[Scope]:
    return Scope if METHODOLOGIES.get(of.id) is of else _FirstScope


class _FirstScope(Scope):
    """An argument `filled_x` is the reading x, scaled up for credited days with no value."""

    def view_of(self, view: str, name: str) -> Term | None:
        if view != "filled":
            return super().view_of(view, name)
        finer = isinstance(detail(DAYS, name, self.details), Symbol)
        return Ref(f"filled({name})") if finer and self.counted(name) else self.reading_term(name)

    def reading_node(self, view: str, name: str) -> Derived:
        reading, days = self.methodology.use[family_of(name)].reading, detail(DAYS, name, self.details)
        formula = self.recorded(name)
        if isinstance(days, Symbol) and (view or name in _ALWAYS_FILLED):
            formula = either(Ref(f"reported({name})"), 0) * where(days > 0, Ref("credited_days") / days, Ref("share"))
        return Derived(
            f"{view}({name})" if view else name, reading.unit, reading.meaning, formula, "as counted for the month"
        )


def CH4_produced(filled_biogas_m3: Term, CH4_per_m3: Term) -> Term:
    """Methane from the digester, for project and leakage emissions."""
    return filled_biogas_m3 * CH4_per_m3


def PE_flare(filled_biogas_flared_m3: Term, CH4_per_m3: Term, flare_efficiency_pct: Term, gwp_ch4: Term) -> Term:
    """Methane that passes the flare unburnt."""
    return filled_biogas_flared_m3 * CH4_per_m3 * (1 - flare_efficiency_pct / 100) * gwp_ch4


def PE_vent(
    filled_biogas_m3: Term, filled_biogas_flared_m3: Term, filled_biogas_used_m3: Term, CH4_per_m3: Term, gwp_ch4: Term
) -> Term:
    """Methane in the biogas that is neither flared nor used."""
    return maximum(0, filled_biogas_m3 - filled_biogas_flared_m3 - filled_biogas_used_m3) * CH4_per_m3 * gwp_ch4


def r(waste_usual: Term, waste_counted: Term) -> Term:
    """Share of the year's waste so far that the plant would have composted anyway."""
    return where(ytd(waste_counted) > 0, minimum(1, ratio(ytd(waste_usual), ytd(waste_counted))), 1)


@equation("AMS-III.F v04, para 9", "t")
def waste_usual(usual_waste_t: Term, share: Term) -> Term:
    """The month's part of what the plant would have composted anyway."""
    return usual_waste_t * share / 12


_REPLACED = {function.__name__: function for function in (CH4_produced, PE_flare, PE_vent, r)}


def _first_equation(now: Equation) -> Equation:
    return replace(now, function=_REPLACED.get(now.name, now.function))


def _first_use(now: Use) -> Use:
    reading = replace(now.reading, describes=None, weighted=False, sampled=None, proves=None, stays_required=False)
    counted = not reading.derived or isinstance(reading.derived, Screen)
    return replace(now, reading=reading, at_most=None, optional=now.optional if counted else NEVER)


@cache
def _first_version(name: str) -> Methodology:
    now = METHODOLOGIES[name]
    equations = [_first_equation(each) for each in now.equations if each.name != "lost_to_monitoring"]
    return replace(now, readings=tuple(map(_first_use, now.readings)), equations=(*equations, waste_usual))
