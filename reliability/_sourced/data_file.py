"""The published figures as they are stored. Every problem imports this, so it stays light."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any


@cache
def stored_figures() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("figures.toml").read_text("utf-8"))
