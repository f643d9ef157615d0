"""The standard load: 10,000 synthetic ACM0014 v05 CPAs over 120 months."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import polars as pl
import yaml

from poa.access.policy import COMMAND_LINE
from poa.months import month_text
from poa.portfolio.file import load_portfolio
from poa.programmes.importing import import_portfolio
from poa.settings import Settings
from poa.store import Store, open_store

CPAS, MONTHS = 10_000, 120
FIRST_MONTH = 2011 * 12
PROGRAMME = "load"
_FEATURES = {"scenario": 1, "treatment": "digester", "biogas_uses": ["flare"], "residual": "land", "flare": "enclosed"}


def code_of(number: int) -> str:
    return f"CPA-{number:06}"


def readings(first: int, count: int) -> pl.DataFrame:
    random, shape = np.random.default_rng(first), (count, MONTHS)

    def between(low: float, high: float, decimals: int) -> np.ndarray:
        values = random.uniform(low, high, shape).round(decimals).ravel()
        return values if decimals else values.astype(np.int64)

    season = 7 * np.sin(np.arange(MONTHS) / 6 * np.pi)
    biogas = between(90_000, 190_000, 0)
    return pl.DataFrame(
        {
            "cpa": np.repeat([code_of(first + n) for n in range(count)], MONTHS),
            "month": np.tile([month_text(FIRST_MONTH + m) for m in range(MONTHS)], count),
            "flow_m3": between(18_000, 26_000, 0),
            "cod_mg_l": between(14_000, 20_000, 0),
            "temperature_c": (random.uniform(12, 28, (count, 1)) + season + random.normal(0, 1, shape))
            .round(1)
            .ravel(),
            "biogas_m3": biogas,
            "methane_pct": between(56, 65, 1),
            "biogas_flared_m3": (biogas * between(0.98, 1, 3)).astype(np.int64),
            "electricity_used_mwh": between(8, 15, 1),
            "sludge_applied_t": between(80, 140, 0),
            "sludge_cod_t_t": between(0.1, 0.19, 2),
            "sludge_n_t_t": between(0.004, 0.009, 3),
        }
    )


@dataclass(frozen=True)
class Load:
    folder: Path
    count: int = CPAS

    @cached_property
    def portfolio(self) -> Path:
        random = np.random.default_rng(0)
        self.folder.mkdir(parents=True, exist_ok=True)
        cpas = {
            "code": [code_of(n) for n in range(self.count)],
            **{"type": "flare", "crediting_start": "2011-01-01", "crediting_years": 10},
            "depth_m": random.uniform(1.2, 6, self.count).round(1),
            "residence_days": random.integers(40, 400, self.count),
            "cod_in_t": random.integers(4000, 6000, self.count),
            "cod_out_t": random.integers(200, 800, self.count),
            "baseline_basis": "historical",
            "grid_ef_t_mwh": random.uniform(0.4, 0.9, self.count).round(2),
        }
        pl.DataFrame(cpas).write_csv(self.folder / "cpas.csv")
        document = {
            "programme": {"code": PROGRAMME, "standard": "cdm", "start": "2011-01-01"},
            "cpa_types": [{"code": "flare", "methodology": "acm0014-v05", "parameters": _FEATURES}],
            "cpas": "cpas.csv",
        }
        (path := self.folder / "portfolio.yaml").write_text(yaml.safe_dump(document))
        return path

    @cached_property
    def readings(self) -> Path:
        self.folder.mkdir(parents=True, exist_ok=True)
        readings(0, self.count).write_csv(path := self.folder / "readings.csv")
        return path

    def bare_read(self) -> None:
        """Its time is R."""
        pl.read_csv(self.readings)

    def registered(self, name: str) -> Store:
        """A new data folder with the CPAs in it, and no readings."""
        store = open_store(Settings().within(self.folder / name))
        import_portfolio(store, COMMAND_LINE, load_portfolio(self.portfolio))
        return store
