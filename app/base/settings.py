"""Settings, read from `PEAKSHIFT_*` environment variables. docs/deployment.md lists them."""

from typing import Literal

from pydantic import Field, SecretStr, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from app.base.addresses import Networks, networks_in

DEFAULT_CONNECTIONS = 15


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="PEAKSHIFT_", env_ignore_empty=True)

    database_url: str = "sqlite:///peakshift.db"
    database_connections: int = Field(default=DEFAULT_CONNECTIONS, ge=2, le=1000)
    operator_token: SecretStr | None = None
    secret_key: SecretStr | None = None
    plan_interval_minutes: float = Field(default=30, ge=0, le=525_600)
    plans_before_wait: int = Field(default=4, ge=1, le=100)
    issuer: str = ""
    issuer_ja: str = ""
    address_ceiling: int = Field(default=30, ge=1)
    network_weight: float = Field(default=2, ge=1, le=1e9)
    session_hours: float = Field(default=8, gt=0, le=8760)
    retention_days: int = Field(default=90, ge=0, le=36_500)
    trusted_proxies: str = ""
    max_body_bytes: int = Field(default=1_000_000, ge=10_000)
    compute_processes: int = Field(default=1, ge=1, le=64)
    job_lease_seconds: float = Field(default=60, ge=2, le=3600)
    log_level: Literal["debug", "info", "warning", "error"] = "info"

    @property
    def named_proxies(self) -> Networks | None:
        return networks_in(self.trusted_proxies) if self.trusted_proxies else None

    @field_validator("trusted_proxies")
    @classmethod
    def _check_proxies(cls, text: str) -> str:
        networks_in(text)
        return text
