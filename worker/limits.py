"""How large a request may be. Each field is also a setting: max_rows is RANKMIX_MAX_ROWS."""

from pydantic import Field, PositiveInt
from pydantic_settings import BaseSettings, SettingsConfigDict

from rankmix.sampler.capacity import MAX_COMPONENTS, MAX_SET_SIZE

MEGABYTE = 2**20


class Limits(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="RANKMIX_", env_ignore_empty=True, frozen=True)

    max_body_bytes: PositiveInt = Field(32 * MEGABYTE, description="Size of a request or file.")
    max_unpacked_bytes: PositiveInt = Field(
        256 * MEGABYTE, description="Size of a workbook once unzipped, or any table once laid out."
    )
    max_rows: PositiveInt = Field(200_000, description="Data rows, or cells of a wide table.")
    max_set_size: int = Field(20, ge=1, le=MAX_SET_SIZE, description="Units in a set.")
    max_components: int = Field(10, ge=1, le=MAX_COMPONENTS, description="Components of a mixture.")
    max_chains: PositiveInt = Field(16, description="Chains of a fit.")
    max_iterations: PositiveInt = Field(1_000_000, description="Sweeps of one chain.")
    max_draws: PositiveInt = Field(1_000_000, description="Draws kept, over all chains.")
    max_replicates: PositiveInt = Field(
        200_000, description="Replicates of a study, over all its designs."
    )


class ServerLimits(Limits):
    """What a server knows besides. A command has no time limit, and so takes plain Limits."""

    max_run_seconds: float
    worker_cores: int | None  # None where workers run elsewhere
