"""The service's settings, from NEXTMEASURE_* environment variables."""

import ipaddress

from pydantic import Field, SecretStr, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from app.errors import SetupError, shown


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix="NEXTMEASURE_", env_ignore_empty=True, hide_input_in_errors=True
    )

    database_url: str = Field(default="sqlite:///nextmeasure.db", repr=False)
    api_key: SecretStr | None = None
    # Serve anyone who can reach the port, with no key.
    open: bool = False
    # With no key: host names to answer to besides this machine's own, separated by commas.
    allowed_hosts: str = ""
    dask_address: str | None = None
    # Per worker process.
    simulation_processes: int | None = Field(default=None, ge=1)
    cache_mb: int = Field(default=1024, ge=0)
    max_body_mb: int = Field(default=256, ge=1)
    # How long a request waits for a busy database before it answers 503.
    busy_seconds: float = Field(default=10, gt=0)
    log_requests: bool = True


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def load_settings() -> Settings:
    try:
        return Settings()
    except ValidationError as error:
        fault = error.errors()[0]
        name = f"NEXTMEASURE_{fault['loc'][0]}".upper()
        raise SetupError(f"{name} cannot be {shown(fault['input'])}. {fault['msg']}.") from None
