"""The work that a run keeps in its output folder for a later one."""

import hashlib
import json
import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ..._execution.journal import Journal, RunWarning
from ..._execution.reads import Reads, file_digest, watching_reads
from ..._execution.shipping import ShippingError, pack
from ..._execution.streams import settle_seed
from ..._files.atomic import explain_write_errors, write_files
from ..._problem.modes import every_function
from ..._results.build import versions
from ..._user_model.limit_state import margins_of
from ..._user_model.stored_calls import identity_of, takes_only_floats
from ..reading.catalogue import model_files
from ..reading.study import Study

# Crude sampling's counts add up, so they are kept after the run for one with more samples.
_EXTENDABLE = "monte_carlo"
# The parts of this library that only show numbers.
_PRESENTATION = {"_cli", "_report", "plot"}


class Checkpoint:
    """Work is reused only for the same study, files, code and seed. `reused` counts the tasks.

    Files are named after what they belong to, so a run that fails leaves those of others alone.
    """

    def __init__(
        self, folder: Path, study: Study, reads: Reads, seed: int | None, fresh: bool
    ) -> None:
        with watching_reads(reads):
            margins = _some_margins(study)
        subject = _subject(study, margins)
        self.reused = 0
        self._folder, self._reads = folder, reads
        self._samples = str(float(study.plan.get(_EXTENDABLE, {}).get("samples", 0)))
        self._state = folder / f"{subject}.json"
        self._drawn = seed is None
        self.seed = settle_seed(self._seed_to_resume() if self._drawn and not fresh else seed)
        self._run = _digest(f"{subject} {self.seed}")
        if fresh:
            self._remove(set(folder.glob(f"*.{self._run}.journal")))
        self._write_state(finished="")

    @contextmanager
    def recording(self, stage: str) -> Iterator[None]:
        journal = Journal(self._journal(stage), self._reads)
        with journal.recording():
            yield
        self.reused += journal.reused

    def finish(self) -> None:
        """The result is written: drop all that a longer run of this study could not use."""
        files = {*self._folder.glob("*.journal"), *self._folder.glob("*.json")}
        self._remove(files - {self._journal(_EXTENDABLE), self._state})
        self._write_state(finished=self._samples)

    def _journal(self, stage: str) -> Path:
        return self._folder / f"{stage}.{self._run}.journal"

    def _remove(self, files: set[Path]) -> None:
        with explain_write_errors(self._folder):
            for path in files:
                path.unlink()

    def _write_state(self, finished: str) -> None:
        """Remember a drawn seed, and with how many samples its run has finished."""
        if self._drawn:
            write_files({self._state: _state_text(self.seed, finished).encode()})

    def _seed_to_resume(self) -> int | None:
        """A finished run is repeated with a new seed, unless it is being extended."""
        try:
            text = self._state.read_text("utf-8")
            state = json.loads(text)
            if text == _state_text(state["seed"], state["finished"]):
                return None if state["finished"] == self._samples else int(state["seed"])
        except FileNotFoundError:
            return None
        except (OSError, ValueError, KeyError, TypeError):
            pass
        warnings.warn(
            f"The checkpoint {self._state} is damaged. The run starts again with a new seed.",
            RunWarning,
            stacklevel=2,
        )
        return None


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def _state_text(seed: int, finished: str) -> str:
    return json.dumps({"seed": seed, "finished": finished, "check": _digest(f"{seed} {finished}")})


def _subject(study: Study, margins: list[bytes]) -> str:
    """A digest of all that decides the numbers, but for the seed and crude sampling's size."""
    data = dict(study.document.data)
    data.pop("seed", None)
    options = data.pop(study.tables.get(_EXTENDABLE, ""), {})
    data[_EXTENDABLE] = {name: value for name, value in options.items() if name != "samples"}
    library = Path(__file__).parents[2]
    code = (path for kind in ("*.py", "*.toml") for path in library.rglob(kind))
    own = [path for path in code if path.parent.name not in _PRESENTATION]
    files = {path.resolve() for path in (*own, *model_files(), *study.sources.files)}
    contents = sorted((path.name, file_digest(path)) for path in files)
    return _digest(repr((data, versions(), contents, margins, _replaced(study))))


def _replaced(study: Study) -> bytes:
    """A caller's inputs in full. Work is never reused for those that cannot be written down."""
    try:
        return pack(study.replaced)
    except ShippingError:
        return os.urandom(16)


def _some_margins(study: Study) -> list[bytes]:
    """g at a few points shows a change that came by any other way than a file.

    Where runs are costly, the fingerprint of the model's code and values stands in for them.
    """
    problem = study.problem
    space = problem._bare
    corners = space.take(np.unique([0, space.size - 1]))
    values = corners.physical(np.cos(np.arange(2 * space.dimension)).reshape(-1, 2))
    has_solver = any(map(takes_only_floats, every_function(problem._functions, problem.inputs)))
    if problem._cache or has_solver or set(study.plan) == {"active_learning"}:
        identities = [identity_of(mode.called) for mode in space.modes]
        if None not in identities:
            return [repr(identities).encode(), *(x.tobytes() for x in values.values())]
    margins = margins_of(problem._space.modes, values, trial=True)
    return [np.asarray(g).tobytes() for g in margins]
