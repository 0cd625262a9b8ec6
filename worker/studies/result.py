"""From the replicates' records to a study's result."""

from collections.abc import Sequence

import numpy as np

from rankmix.sampler.arrays import Floats
from rankmix.worker.fits.result import package_version
from rankmix.worker.jobkind import Json
from rankmix.worker.studies.advice import recommend, study_warnings
from rankmix.worker.studies.estimands import OF_COMPONENTS, estimands
from rankmix.worker.studies.measures import compared, measure
from rankmix.worker.studies.sampling import true_alpha, true_correlation
from rankmix.worker.studies.schemas.result import Cell, Estimand, StudyResult
from rankmix.worker.studies.study import Design, Study
from rankmix.worker.studies.truth import true_mixture, true_value


def describe(study: Study, records: Sequence[np.ndarray]) -> StudyResult:
    """`records` has an array for each of the study's designs."""
    mixture = true_mixture(study)
    truths = {each.name: true_value(study, mixture, each) for each in estimands(study)}
    rankers = {design.alpha_name: design for design in study.designs if design.ranked}
    alphas = {name: true_alpha(study, design) for name, design in rankers.items()}
    cells, simple = [], []
    for design, own in zip(study.designs, records, strict=True):
        figures = own["figures"][own["components"] > 0]
        measured = [measure(*truth, figures[:, at]) for at, truth in enumerate(truths.items())]
        if not design.ranked:  # it comes first among the designs of its size
            simple = measured
        pairs = zip(measured, simple, strict=True)
        judged = [compared(*pair, design.sample_size) for pair in pairs]
        cells.append(_cell(study, design, own, judged, alphas.get(design.alpha_name)))
    recommended, recommendation = recommend(study.settings, cells)
    known = {name: getattr(mixture, name).tolist() for name in OF_COMPONENTS} if mixture else {}
    return StudyResult(
        recommended=recommended,
        recommendation=recommendation,
        cells=cells,
        population=study.population.model_copy(update=known),
        settings=study.settings,
        warnings=study_warnings(study, cells, recommended),
        version=package_version(),
    )


def _cell(
    study: Study, design: Design, records: np.ndarray, judged: list[Estimand], alpha: Floats | None
) -> Cell:
    fit, cost = study.settings.fit, study.settings.cost
    fitted = records[records["components"] > 0]
    roster_size = design.sample_size * design.set_size
    chosen = np.bincount(fitted["components"], minlength=fit.max_components + 1)[1:]
    errors = None if alpha is None or len(fitted) == 0 else fitted["alpha"] - alpha
    return Cell(
        design="rss" if design.ranked else "srs",
        **design._asdict(),
        true_correlation=true_correlation(study, design) if design.ranked else None,
        alpha=None if alpha is None else alpha.tolist(),
        alpha_bias=None if errors is None else errors.mean(0).tolist(),
        alpha_mse=None if errors is None else np.mean(errors**2, 0).tolist(),
        replicates=len(records),
        not_converged=int(np.sum(~fitted["converged"])),
        failed=len(records) - len(fitted),
        components_chosen=chosen.tolist() if fit.components == "auto" else None,
        roster_size=roster_size,
        cost=cost.measure * design.sample_size + cost.rank * roster_size * design.ranked,
        **_against_target(study, records, [estimand.name for estimand in judged]),
        estimands=judged,
    )


def _against_target(study: Study, records: np.ndarray, names: list[str]) -> Json:
    """A sample that could not be fitted counts as an interval that is too wide."""
    target = study.settings.target
    if target.estimand is None or target.width is None:
        return {"meets_target": None, "target_share": None}
    _, lower, upper = records["figures"][:, names.index(target.estimand)].T
    width = np.where(records["components"] > 0, upper - lower, np.inf)
    return {
        "meets_target": bool(np.median(width) <= target.width),
        "target_share": float(np.mean(width <= target.width)),
    }
