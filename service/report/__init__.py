"""Reports: single HTML pages with no script, which refer to nothing outside themselves."""

from rankmix.service.report.fit import fit_report
from rankmix.service.report.study import study_report

__all__ = ["fit_report", "study_report"]
