"""Inputs that release 0.1.0 credited without a word. The tonnes are worked out from the plants' round figures."""

from pathlib import Path

import pytest

from tests.support.service import rows_of

FAULTS = Path(__file__).parents[2] / "faults" / "tonnes"
METHANE_T = 14_400 * 365 * 0.6 * 0.00067
PER_GJ = 0.0774 / 0.85


def files(case):
    return FAULTS / case / "portfolio.yaml", FAULTS / case / "readings.csv"


def findings(poa, case):
    result = poa("findings", *files(case), "--format", "csv")
    assert result.exit_code == 0
    assert result.stdout.startswith("cpa,kind,blocks,months,tonnes,message\n")
    return rows_of(result.stdout)


@pytest.mark.parametrize(
    ("case", "blocked"),
    [
        ("changes-toggle-stock-factor", {"toggled": "switched_model"}),
        ("dead-gas-meter-v02", {"biogas-0": "dead_gas_meter", "methane-0": "dead_gas_meter"}),
        (
            "energy-above-biogas",
            dict.fromkeys(("ten-times", "no-gas-used"), "energy_above_gas")
            | {"double-counted-gas": "gas_burnt_above_gas_made"},
        ),
        ("herd-column-blank", {"fifty-pigs": "solids_without_animals"}),
        ("idle-months-are-gaps", {}),
        ("higher-use-part-year", {}),
        ("quarterly-waste-samples", {}),
    ],
)
def test_just_the_impossible_cpas_are_blocked(poa, case, blocked):
    rows = [row for row in findings(poa, case) if row["blocks"] == "true"]
    assert sorted((row["cpa"], row["kind"]) for row in rows) == sorted(blocked.items())


@pytest.mark.parametrize(
    ("case", "cpa", "words", "tonnes"),
    [
        ("energy-above-biogas", "ten-times", "Electricity and heat", (876_000 - METHANE_T * 50.4) * PER_GJ),
        ("energy-above-biogas", "no-gas-used", "Electricity and heat", 87_600 * PER_GJ),
        ("changes-toggle-stock-factor", "toggled", "seasonal review", 213_743 - 179_260),
        ("fixed-defaults-overridden", "leak-0", "leak_fraction", METHANE_T * 0.1 * 25),
        ("reading-overrides-grid-factor", "overridden", "grid_ef_t_mwh", 43_179 - 38_288),
        ("v02-carry-over-limit", "overridden", "carry_over_months", 26_167 - 1043),
    ],
)
def test_the_tonnes_at_stake_are_what_the_fault_earns(poa, case, cpa, words, tonnes):
    row = next(row for row in findings(poa, case) if row["cpa"] == cpa and words in row["message"])
    assert float(row["tonnes"]) == pytest.approx(tonnes, abs=2)


def test_the_table_groups_by_cause_with_the_most_tonnes_first(poa):
    result = poa("findings", *files("energy-above-biogas"))
    causes = [line.partition(" (")[0] for line in result.stdout.splitlines() if line[:1].strip()]
    assert causes[:2] == ["BLOCKS: Energy above its gas", "BLOCKS: Gas burnt above gas made"]
    assert all(cause.startswith("Listed: ") for cause in causes[2:])
    assert "CPAs that are blocked: 3." in result.stderr


def test_calc_still_computes_a_blocked_cpa_and_says_so(poa):
    result = poa("calc", *files("energy-above-biogas"), "--by", "vintage", "--format", "csv")
    assert {row["cpa"]: row["credits"] for row in rows_of(result.stdout)}["ten-times"] == "112946"
    assert "CPA ten-times: blocked from issuance (energy_above_gas, 2015-01 to 2015-12)" in result.stderr
    assert result.exit_code == 0
