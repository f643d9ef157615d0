"""Readings of biogas and flares."""

from cpa_types.engine.reading import Blackout, Passing, Reading

BIOGAS = Reading(
    "biogas_m3",
    "m3",
    "Biogas from the digester; dry and normalised, unless gas_metering says otherwise",
    aliases=("F_biogas", "F_biogas,y"),
)
METHANE = Reading(
    "methane_pct",
    "%",
    "Methane in the biogas, by volume",
    "mean",
    aliases=("ch4", "methane content", "w_CH4", "w_CH4,biogas", "w_CH4,biogas,y"),
    high=100,
    least_nonzero=1.000001,
    describes="biogas_m3",
    weighted=True,
    sampled="concentration",
)
BIOGAS_FLARED = Reading("biogas_flared_m3", "m3", "Biogas sent to the flare")
BIOGAS_USED = Reading("biogas_used_m3", "m3", "Biogas burnt for energy or sent to a gas network")
FLARE_EFFICIENCY = Reading(
    "flare_efficiency_pct",
    "%",
    "Share of the flared methane that is destroyed",
    "mean",
    aliases=("eta_flare",),
    high=100,
    least_nonzero=1.000001,
    describes="biogas_flared_m3",
    weighted=True,
    proves="burning_share",
)
GAS_TEMPERATURE = Reading(
    "gas_temperature_c",
    "°C",
    "Temperature of the biogas at its meter",
    "mean",
    low=-50,
    high=150,
    describes="biogas_m3",
    weighted=True,
)
GAS_PRESSURE = Reading(
    "gas_pressure_kpa",
    "kPa",
    "Absolute pressure of the biogas at its meter",
    "mean",
    low=40,
    high=5000,
    describes="biogas_m3",
    weighted=True,
)
FLAME = Reading(
    "flame",
    "",
    "Whether the flare burnt: 1, 0, or the share of the row's time",
    "mean",
    high=1,
    describes="biogas_flared_m3",
)
FLARE_IN_SPEC = Reading(
    "flare_in_spec",
    "",
    "Whether the flare ran within its maker's limits: 1, 0, or the share of the row's time",
    "mean",
    high=1,
    describes="biogas_flared_m3",
)
FLARE_TEMPERATURE = Reading(
    "flare_temperature_c",
    "°C",
    "Temperature of an enclosed flare's exhaust, which passes from 500 °C",
    "mean",
    ("T_flare",),
    low=-90,
    high=2500,
    describes="biogas_flared_m3",
)
BURNING_SHARE = Reading(
    "burning_share",
    "",
    "Share of the flared gas for which every logged signal of the flare passed",
    "mean",
    high=1,
    derived=Passing(
        BIOGAS_FLARED.name, ((FLAME.name, None), (FLARE_IN_SPEC.name, None), (FLARE_TEMPERATURE.name, 500))
    ),
)
_GAS_METERS = (BIOGAS.name, BIOGAS_FLARED.name, BIOGAS_USED.name)
BLACKOUT_SHARE = Reading(
    "blackout_share",
    "",
    "Share of the credited time in which the biogas meter and all of its outlets were silent",
    "mean",
    high=1,
    derived=Blackout(_GAS_METERS, "share"),
)
BLACKOUT_GAS = Reading(
    "blackout_gas_m3",
    "m3",
    "Biogas that is filled in for the time in which all gas meters were silent",
    derived=Blackout(_GAS_METERS, "fill"),
)
