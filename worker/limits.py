"""How large a request may be. Each field is also a setting: max_rows is RANKMIX_MAX_ROWS."""

from pydantic import Field, PositiveInt
from pydantic_settings import BaseSettings, SettingsConfigDict

from rankmix.sampler.capacity import MAX_COMPONENTS, MAX_SET_SIZE

MEGABYTE = 2**20


class Limits(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="RANKMIX_", env_ignore_empty=True, frozen=True)

    max_body_bytes: PositiveInt = 32 * MEGABYTE
    max_unpacked_bytes: PositiveInt = 256 * MEGABYTE
    max_rows: PositiveInt = 200_000
    max_set_size: int = Field(20, ge=1, le=MAX_SET_SIZE)
    max_components: int = Field(10, ge=1, le=MAX_COMPONENTS)
    max_chains: PositiveInt = 16
    max_iterations: PositiveInt = 1_000_000
    max_draws: PositiveInt = 1_000_000
    max_replicates: PositiveInt = 200_000
