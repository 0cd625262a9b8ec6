"""What a reader's process runs. It imports this module, so keep the server's libraries out."""

from collections.abc import Mapping

from rankmix.service.intake import RawRequest, draw_sample, sample_csv, study_submission
from rankmix.worker.jobkind import Json, Submission
from rankmix.worker.limits import Limits


class PilotNeededError(Exception):
    pass


def sample_text(as_csv: bool, include_all: bool, raw: RawRequest, limits: Limits) -> str:
    """Written out where it is drawn, since a large answer is slow to pass between processes."""
    answer = draw_sample(raw, limits)
    return sample_csv(answer, include_all) if as_csv else answer.model_dump_json()


def study_or_pilot_id(
    pilots: Mapping[str, Json], raw: RawRequest, limits: Limits
) -> Submission | str:
    """The process has no database, so it answers with the id of a pilot that it was not given."""

    def load_pilot(job_id: str) -> Json:
        if job_id not in pilots:
            raise PilotNeededError(job_id)
        return pilots[job_id]

    try:
        return study_submission(raw, limits, load_pilot)
    except PilotNeededError as needed:
        return needed.args[0]
