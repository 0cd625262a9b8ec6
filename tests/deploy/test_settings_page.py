"""docs/settings.md against the settings themselves."""

import re

import pytest
from pydantic import TypeAdapter

from rankmix.worker.settings import Settings
from tests.support.shared import ROOT

PAGE = (ROOT / "docs/settings.md").read_text()
ROWS = re.findall(r"^\| `RANKMIX_(\w+)` \| (.+?) \| (.+) \|$", PAGE, re.MULTILINE)
READ_BY_THE_SAMPLER = "CACHE_DIR"


def test_every_setting_has_one_row():
    settings = [READ_BY_THE_SAMPLER, *map(str.upper, Settings.model_fields)]
    assert sorted(name for name, _, _ in ROWS) == sorted(settings)


@pytest.mark.parametrize(("name", "stated", "meaning"), ROWS, ids=[row[0] for row in ROWS])
def test_a_row_gives_the_real_default_and_ceiling(name, stated, meaning):
    field = Settings.model_fields.get(name.lower())
    if field is None or field.default_factory or field.default in (None, ()):
        assert "`" not in stated
        return
    assert TypeAdapter(field.annotation).validate_python(stated.strip("`")) == field.default
    if ceiling := re.search(r"At most (\d+)", meaning):
        assert int(ceiling[1]) in [getattr(rule, "le", None) for rule in field.metadata]
