"""What the report and the command's table both say of a fit, so that they agree."""

from rankmix.service.rounding import exact, rounded
from rankmix.worker.fits.schemas.result import Band, Covariate, FitResult, Summary
from rankmix.worker.schemas.notice import Notice

BESIDE_THE_HEADLINE = (
    "share_disagrees",
    "group_share_disagrees",
    "none_beyond_threshold",
    "covariate_of_the_measured",
)
HEADLINED = 3  # thresholds
FEWEST_EXPECTED = 3  # rows on each side of a threshold; with fewer, the model's tail decides


def outcome_name(fit: FitResult) -> str | None:
    """None if the values have no name of their own."""
    name = fit.data.outcome or fit.data.columns.get("value")
    return None if name == "value" else name


def outcome_title(fit: FitResult) -> str:
    return with_unit(outcome_name(fit), fit.data.unit)


def with_unit(name: str | None, unit: str | None) -> str:
    """Such as "stiffness (kPa)"."""
    name = name or "value"
    return f"{name} ({unit})" if unit and f"({unit})" not in name else name


def is_robust(fit: FitResult) -> bool:
    return fit.settings.preset == "robust" or bool(fit.settings.covariates)


def shows_components(fit: FitResult) -> bool:
    """Not if they are only building blocks, or are those of several fits strung together."""
    return not is_robust(fit) and not fit.settings.sets_within_groups


def split_warnings(fit: FitResult) -> tuple[list[Notice], list[Notice]]:
    """Those that must stand beside the shares, and the others."""
    urgent = [notice for notice in fit.warnings if notice.code in BESIDE_THE_HEADLINE]
    return urgent, [notice for notice in fit.warnings if notice not in urgent]


def band_name(band: Band) -> str:
    ends = (("above", band.from_), ("at or below" if band.from_ is None else "up to", band.to))
    return ", ".join(f"{words} {exact(end)}" for words, end in ends if end is not None)


def covariate_name(covariate: Covariate) -> str:
    return covariate.name if covariate.level is None else f"{covariate.name}: {covariate.level}"


def head_count(count: Summary) -> list[str]:
    """Its mean and its interval's ends, as whole people and no finer than they are known."""
    figures = (count.mean, count.lower, count.upper)
    return [f"{float(rounded(figure, max(count.sd, 10))):,.0f}" for figure in figures]


def savings(fit: FitResult) -> list[tuple[float, int]]:
    """For the first thresholds, the counted measurements that would have been as precise.

    None are claimed for a model that may be narrow only because it is wrong.
    """
    if not is_robust(fit) or not fit.diagnostics.converged or split_warnings(fit)[0]:
        return []
    return [
        (share.threshold, round(float(rounded(size, size))))
        for share in fit.population.below[:HEADLINED]
        if (size := share.equivalent_sample_size)
        and share.empirical is not None
        and fit.data.rows * min(share.mean, 1 - share.mean) >= FEWEST_EXPECTED
    ]


def group_notices(fit: FitResult) -> list[tuple[str, str]]:
    """Each group's name with its warnings, or with the reason that it has no figures."""
    return [
        (group.name, message)
        for group in fit.groups or []
        for message in (group.reason, *(notice.message for notice in group.warnings))
        if message
    ]
