"""A checked study, its grid of designs, and the form in which it is stored."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

from rankmix.sampler.arrays import Floats
from rankmix.sampler.inference.resolving import resolve
from rankmix.sampler.inference.simulate import Mixture
from rankmix.sampler.options import Options
from rankmix.worker.fits.arguments import library_options
from rankmix.worker.jobkind import Json
from rankmix.worker.packing import pack, unpack
from rankmix.worker.studies.schemas.request import StudyOptions
from rankmix.worker.studies.schemas.result import StudyPopulation


class Design(NamedTuple):
    """One cell of the grid. A set size of 1 is simple random sampling."""

    sample_size: int
    set_size: int = 1
    correlation: float | None = None  # None without ranking, and for units with their own ranker

    @property
    def ranked(self) -> bool:
        return self.set_size > 1

    @property
    def alpha_name(self) -> str:
        return f"alpha {self.set_size} {self.correlation!r}"


@dataclass(frozen=True)
class Study:
    settings: StudyOptions  # every default is filled in
    population: StudyPopulation
    limits: Json  # those that bound one fit
    # `value` and `ranker` of real units, which are patient data, and the first stage's matrices.
    arrays: dict[str, Floats] = field(default_factory=dict, repr=False)

    @cached_property
    def designs(self) -> list[Design]:
        settings, designs = self.settings, []
        correlations: list[float | None] = [*(settings.correlation or [])] or [None]
        for size in settings.sample_size or []:
            ranked = product([each for each in settings.set_size or [] if each > 1], correlations)
            designs += [Design(size), *(Design(size, *pair) for pair in ranked)]
        return designs

    @cached_property
    def mixture(self) -> Mixture | None:
        """None for real units."""
        given = self.population
        if given.weight is None or given.mean is None or given.sd is None:
            return None
        return Mixture.of(given.weight, given.mean, given.sd)

    @cached_property
    def ranked_options(self) -> Options:
        return resolve(replace(library_options(self.settings.fit, self.limits), seed=0))

    def fit_options(self, design: Design) -> Options:
        options = self.ranked_options
        return options if design.ranked else replace(options, ranking="ignore", alpha=None)


def pack_study(study: Study) -> tuple[Json, bytes]:
    """The options, which hold no unit's value, and the data."""
    options = {
        "study": study.settings.model_dump(mode="json"),
        "population": study.population.model_dump(mode="json"),
        "limits": study.limits,
    }
    return options, pack(study.arrays)


def unpack_study(options: Json, data: bytes) -> Study:
    return Study(
        StudyOptions.model_validate(options["study"]),
        StudyPopulation.model_validate(options["population"]),
        options["limits"],
        unpack(data)[0],
    )
