"""Settings, read from `UPICK_*` environment variables."""

from pathlib import Path
from typing import Literal

from platformdirs import user_data_path
from pydantic import Field, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from upick.errors import SetupError


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="UPICK_", env_ignore_empty=True, str_strip_whitespace=True)

    database_url: SecretStr | None = None
    data_dir: Path = Field(default_factory=lambda: user_data_path("upick", appauthor=False))
    admin_key: SecretStr | None = None

    pool_size: int = Field(10, ge=1)
    pool_timeout_seconds: float = Field(2, gt=0)
    statement_timeout_seconds: float = Field(10, gt=0)
    max_in_flight: int = Field(128, ge=1)
    max_upload_mb: int = Field(256, ge=1)
    drain_seconds: int = Field(20, ge=1)
    worker_timeout_seconds: float = Field(20, ge=1)
    history_retention_days: int | None = Field(None, ge=1, le=36_500)
    event_retention_days: int = Field(14, ge=1, le=36_500)

    log_format: Literal["auto", "json", "text"] = "auto"
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    @field_validator("database_url")
    @classmethod
    def _is_postgres(cls, url: SecretStr | None) -> SecretStr | None:
        if url and not url.get_secret_value().startswith(("postgresql://", "postgres://")):
            raise ValueError("it must start with postgresql://")
        return url

    @field_validator("admin_key")
    @classmethod
    def _fits_a_header(cls, key: SecretStr | None) -> SecretStr | None:
        if key and not (key.get_secret_value().isascii() and key.get_secret_value().isprintable()):
            raise ValueError("it must be printable ASCII")
        return key

    @field_validator("log_format", "log_level", mode="before")
    @classmethod
    def _any_case(cls, word: str) -> str:
        return word.lower()

    @property
    def max_upload_bytes(self) -> int:
        return self.max_upload_mb * 2**20


def load_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        faults = (
            f"UPICK_{str(fault['loc'][0]).upper()}: {fault['msg'].removeprefix('Value error, ')}."
            for fault in error.errors()
        )
        raise SetupError(" ".join(faults)) from None
