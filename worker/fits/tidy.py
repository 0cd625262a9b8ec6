"""A fit's result as the rows of v1_estimates and v1_alpha."""

from rankmix.worker.jobkind import Json

FIGURES = ("mean", "sd", "median", "mode", "lower", "upper")
ESTIMATE_COLUMNS = ("quantity", "component", "threshold", "probability", *FIGURES, "credible_level")


def estimate_rows(result: Json) -> list[Json]:
    def row(quantity: str, summary: Json, component: int | None = None) -> Json:
        known = {"quantity": quantity, "component": component, "credible_level": level, **summary}
        return {column: known.get(column) for column in ESTIMATE_COLUMNS}

    level, population = result["settings"]["credible_level"], result["population"]
    correlation = result["ranking"]["correlation"]
    return [
        *(
            row(name, summary, component)
            for name, summaries in result["parameters"].items()
            for component, summary in enumerate(summaries, 1)
        ),
        *([row("correlation", correlation)] if correlation else []),
        row("population.mean", population["mean"]),
        row("population.sd", population["sd"]),
        *(row("below", summary) for summary in population["below"]),
        *(row("quantile", summary) for summary in population["quantiles"]),
    ]


def alpha_rows(result: Json) -> list[Json]:
    return [
        {
            "set_size": estimate["set_size"],
            "judged_rank": r + 1,
            "true_rank": h + 1,
            "mean": estimate["alpha"][r][h],
            "lower": estimate["alpha_lower"] and estimate["alpha_lower"][r][h],
            "upper": estimate["alpha_upper"] and estimate["alpha_upper"][r][h],
        }
        for estimate in result["ranking"]["by_set_size"] or [result["ranking"]]
        for r in range(estimate["set_size"])
        for h in range(estimate["set_size"])
    ]
