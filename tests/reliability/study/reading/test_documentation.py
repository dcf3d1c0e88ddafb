"""The reference page's studies run, and that page names every key."""

import re
from pathlib import Path

import pytest

import betasurf as bs
from betasurf._methods.compare import METHODS
from betasurf._study.reading.distributions import DISTRIBUTIONS
from betasurf._study.reading.parsing import options_schema
from betasurf._study.reading.schema import Section

DOCS = Path(__file__).parents[4] / "docs"
PAGE = (DOCS / "reference/study-file.md").read_text("utf-8")
STUDIES = [block for block in re.findall(r"(?s)```toml\n(.*?)```", PAGE) if "[inputs" in block]
FILES = [
    *re.findall(r"(?s)```python\n# file: (\S+)\n(.*?)```", PAGE),
    *re.findall(r"(?s)<!-- file: (\S+) -->\n```\w+\n(.*?)```", PAGE),
]


@pytest.mark.filterwarnings("ignore::betasurf.BetasurfWarning")
@pytest.mark.parametrize("study", STUDIES, ids=lambda study: study.split('"')[1])
def test_each_study_runs(tmp_path, study):
    for name, text in [*FILES, ("study.toml", study)]:
        (tmp_path / name).write_text(text, "utf-8")
    result = bs.run_study(tmp_path / "study.toml")
    assert result.status.isin(["ok", "no_failures"]).all()


def subclasses(model):
    return [model, *(inner for each in model.__subclasses__() for inner in subclasses(each))]


def test_every_key_is_named():
    models = [*map(options_schema, METHODS), *subclasses(Section)]
    keys = {key for model in models for key in model.model_fields} | {*METHODS, *DISTRIBUTIONS}
    assert keys <= set(re.findall(r"\w+", " ".join(re.findall(r"`[^`\n]+`", PAGE))))
    assert STUDIES
