"""Criteria that every programme has, and those that several methodologies share."""

from cpa_types.eligibility.criterion import Claim, Criterion, Range
from cpa_types.engine.conditions import Condition
from cpa_types.tools.small_scale import LIMIT_T

_SOURCE = "programme rules"
_GUIDANCE = "general guidance to the small-scale methodologies"

HOST_COUNTRY = Criterion("host_country", "The CPA is in a host country", _SOURCE)
START = Criterion("start_date", "The CPA starts no earlier than the programme", _SOURCE)
AFTER_INCLUSION = Criterion("crediting_after_inclusion", "Crediting starts no earlier than inclusion", _SOURCE)
PROGRAMME_END = Criterion("programme_end", "Crediting stops by the programme's end", _SOURCE)
CREDITING_LENGTH = Criterion("crediting_length", "The standard allows the crediting periods", _SOURCE)
SAME_ID = Criterion("double_counting_id", "No other CPA has its external id", _SOURCE)
SAME_SITE = Criterion("double_counting_site", "No other CPA has its site", _SOURCE)
DEBUNDLING = Criterion("debundling", "The CPA is not a debundled part of a larger activity", _SOURCE)
DESIGN_ESTIMATE = Criterion("design_estimate", "The design values give an estimate", _SOURCE)
KNOWN_NAMES = Criterion("known_names", "Each statement and fact belongs to a criterion", _SOURCE)
WELL_FORMED = Criterion("well_formed", "The CPA is written correctly", _SOURCE)

PROGRAMME_CLAIMS = (
    Claim("not_registered_elsewhere", "The CPA is registered in no other project or programme", _SOURCE),
    Claim("no_diverted_aid", "Its funding diverts no official development aid", _SOURCE),
    Claim("stakeholder_consultation", "Local stakeholders were consulted", _SOURCE),
)
PROGRAMME_CRITERIA = (
    *(HOST_COUNTRY, START, AFTER_INCLUSION, PROGRAMME_END, CREDITING_LENGTH, SAME_ID, SAME_SITE, DEBUNDLING),
    *(DESIGN_ESTIMATE, KNOWN_NAMES, WELL_FORMED, *PROGRAMME_CLAIMS),
)


def calibration(source: str) -> Claim:
    return Claim("meter_calibration", "Meters and instruments are calibrated", source, recurs="yearly")


def baseline_validity(source: str) -> Claim:
    return Claim("baseline_validity", "The baseline is still valid, and was updated", source, recurs="renewal")


def campaign(name: str, source: str, when: Condition, only_warns: bool = False) -> Claim:
    text = "The baseline's COD was measured for at least 10 days, in typical operation and weather"
    return Claim(name, text, source, when, only_warns=only_warns)


def small_scale(limit_source: str) -> tuple[Criterion, ...]:
    limit = "Yearly reductions are within the small-scale limit"
    return (
        Range("small_scale_limit", limit, limit_source, field="estimate_t", high=LIMIT_T),
        Claim("additionality", "The CPA would not happen without the credits", _GUIDANCE),
        calibration(_GUIDANCE),
        baseline_validity(_GUIDANCE),
    )
