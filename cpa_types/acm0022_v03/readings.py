"""Readings that only ACM0022 v03 takes."""

from cpa_types.engine.reading import Reading


def _in_stack(name: str, unit: str, meaning: str, high: float) -> Reading:
    return Reading(
        name, unit, meaning, "mean", high=high, describes="stack_gas_m3", sampled="concentration", sampling=(1, 3)
    )


def _fossil_carbon(name: str, of: str, describes: str | None) -> Reading:
    meaning = f"Fossil carbon in {of}, as fed"
    return Reading(name, "t/t", meaning, "mean", high=1, describes=describes, sampled="concentration", sampling=(1, 3))


FEED = Reading("feed_t.<process>", "t", "What one of several processes takes in, which may have passed through another")
FOSSIL_CARBON = _fossil_carbon("fossil_carbon_t_t", "the waste that is incinerated or gasified", None)
STACK_GAS = Reading("stack_gas_m3", "m3", "Stack gas of all combustors, normalised")
STACK_CARBON = _in_stack("stack_carbon_kg_m3", "kg/m3", "Fossil carbon in the stack gas", 1)
STACK_N2O = _in_stack("stack_n2o_mg_m3", "mg/m3", "Nitrous oxide in the stack gas", 1e5)
STACK_CH4 = _in_stack("stack_ch4_mg_m3", "mg/m3", "Methane in the stack gas", 1e5)

RDF = Reading("rdf_made_t", "t", "Refuse-derived fuel or stabilised biomass (RDF) produced")
RDF_BURNT = Reading(
    "rdf_burnt_t", "t", "RDF burnt on the site; leave it out of feed_t.incineration and feed_t.gasification"
)
RDF_FOSSIL_CARBON = _fossil_carbon("rdf_fossil_carbon_t_t", "that RDF", RDF_BURNT.name)
RDF_EXEMPT = Reading(
    "rdf_exempt_t", "t", "RDF shown to go into fertiliser or ceramics, or to be burnt in a CDM project (end use 1)"
)
RDF_SOLD = Reading("rdf_sold_t", "t", "RDF shown to be burnt elsewhere, or to go into furniture (end use 2)")
RDF_NCV = Reading(
    "rdf_ncv_gj_t",
    "GJ/t",
    "Net calorific value of the RDF sold",
    "mean",
    high=50,
    describes=RDF_SOLD.name,
    weighted=True,
    sampled="concentration",
)
RDF_EF = Reading("rdf_ef_t_gj", "t/GJ", "Fossil CO2 from the RDF sold", "mean", high=0.3)

NETWORK_GAS = Reading("network_gas_m3", "m3", "Upgraded biogas sent to the natural gas network, normalised")
NETWORK_GAS_NCV = Reading(
    "network_gas_ncv_mj_m3",
    "MJ/m3",
    "Net calorific value of that gas",
    "mean",
    high=50,
    describes=NETWORK_GAS.name,
    weighted=True,
    sampled="concentration",
)

DISCHARGE_GAS = Reading("discharge_gas_m3", "m3", "Gas from the discharge that is sent to be burnt, dry and normalised")
DISCHARGE_METHANE = Reading(
    "discharge_methane_pct",
    "%",
    "Methane in that gas, by volume",
    "mean",
    high=100,
    least_nonzero=1.000001,
    describes=DISCHARGE_GAS.name,
    weighted=True,
    sampled="concentration",
)
