"""Settings, from POA_* environment variables."""

import os
from pathlib import Path
from typing import Literal

from pydantic import Field, SecretStr, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from poa.errors import Problem, Refused
from poa.portfolio.fields import problems_of


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="POA_", env_ignore_empty=True)

    home: Path = Path("~/.poa")
    database_url: str | None = None
    archive_url: str | None = None
    archive_lock: Literal["governance", "compliance"] | None = None
    broker_url: str | None = None
    notify_urls: SecretStr | None = None
    threads: int = Field(default=os.cpu_count() or 1, ge=1, le=256)
    shard_size: int = Field(default=1000, ge=1, le=20_000)
    lease_seconds: float = Field(default=20, ge=1)
    timeout_seconds: float = Field(default=8, gt=0, le=3600)

    @property
    def folder(self) -> Path:
        return self.home.expanduser().resolve()

    def within(self, home: Path) -> "Settings":
        """For that data folder alone: no outside database, archive, broker or notices."""
        outside = dict.fromkeys(("database_url", "archive_url", "archive_lock", "broker_url", "notify_urls"))
        return self.model_copy(update={**outside, "home": home})


def load_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        raise Refused(problems_of(error, lambda text, name: Problem(text, field=f"POA_{name}".upper()))) from None
