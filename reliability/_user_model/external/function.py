"""A solver's command as a function of named inputs."""

import hashlib
import inspect
import math
import secrets
import shutil
import warnings
from collections.abc import Collection, Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import Any, Literal, TypeAlias

from ..._errors import BetasurfWarning, InputError, check_choice, suggest
from ..._execution.reads import active_reads, watching_reads
from ..._types import Function
from ..formula import keyword_signature
from ..messages import show_error
from ..raised import NotRunError, SolverError
from . import failed_runs
from .job import Job
from .processes import run_command
from .rounding import doubts_about_spreads, doubts_about_values
from .sources import PathLike
from .templates import STYLES

Files: TypeAlias = PathLike | Sequence[PathLike] | Mapping[str, PathLike] | None

# What shells and loaders exit with when a program or one of its libraries is missing.
_NOT_STARTED = (126, 127)


class External:
    """Use a program, such as a finite-element solver, as a limit state.

    For each run, the inputs are written into a copy of the solver's input file (its deck), in a
    temporary folder. The command runs there, and `output` reads the result. The folder is then
    removed, unless the run has failed. Relative paths start from the working folder at the time
    of this call.

    Give the object to `Problem` in place of a function. To try one run, call it with the inputs by
    name.

    Parameters
    ----------
    command : list of str
        The program and its arguments. It does not pass through a shell. Arguments may hold
        placeholders.
    template : path, list or dict, optional
        The path of the deck, or a list of paths, or a dict from file names to paths or texts. A
        placeholder in it is an input's name in braces, with a format if needed: ``{t}``,
        ``{t:10.4f}``, ``{count:d}``, ``{field[0]}``. A number never exceeds the format's width, or
        20 characters if there is none.
    output : callable
        A function of the run's folder, a ``Path``. It returns g, a pair (resistance, load) or a
        dict of modes. Its further arguments are inputs, by name. What the solver printed is in
        ``stdout.txt`` and ``stderr.txt``.
    timeout : float, optional
        Seconds after which a run fails. The solver and the processes that it started are stopped.
    files : path, list or dict, optional
        Files or folders to copy unchanged into each run's folder. List every mesh and include file
        here, so that the run cache notices when one changes.
    placeholder : str, optional
        ``"{name}"``, ``"{{name}}"`` or ``"${name}"``. By default, each template uses the first of
        these styles that occurs in it.

    Examples
    --------
    >>> import sys, betasurf as bs
    >>> g = bs.External(
    ...     [sys.executable, "bar.py"],
    ...     template={"bar.py": "print({load} / {area})"},
    ...     output=lambda folder, fy: (fy, float((folder / "stdout.txt").read_text())),
    ... )
    >>> g(load=500, area=2, fy=355)
    (355, 250.0)
    """

    vectorized = False

    def __init__(
        self,
        command: Sequence[PathLike],
        *,
        template: Files = None,
        output: Function,
        timeout: float | None = None,
        files: Files = None,
        placeholder: Literal["{name}", "{{name}}", "${name}"] | None = None,
    ) -> None:
        check_choice("placeholder", placeholder, [*STYLES, None])
        self._timeout = _checked_timeout(timeout)
        self._job = Job(command, template, files, placeholder)
        self._output, self._output_takes = output, _inputs_of(output)
        self._name_of_runs = secrets.token_hex(8)
        self.__name__ = self._job.program
        written = keyword_signature(p.name for p in self._job.placeholders).parameters
        others = [p for name, p in self._output_takes.items() if name not in written]
        self.__signature__ = inspect.Signature([*written.values(), *others])
        if not self.__signature__.parameters:
            raise InputError(
                "No input reaches the solver. Write each input's name in braces where its value "
                "belongs in the template, as in {thickness}."
            )
        if placeholder is None:
            for doubt in self._job.lookalikes(self.__signature__.parameters):
                warnings.warn(doubt, BetasurfWarning, stacklevel=2)

    @property
    def _sources(self) -> list[Path]:
        """The user's files that a run is made from."""
        return [source.path for source in self._job.sources]

    def _identity(self) -> bytes:
        """A digest of all that decides a run but `output`. It is the same in any folder."""
        return hashlib.sha256(ascii(self._job.contents()).encode()).digest()

    def _check_names(self, known: Collection[str]) -> None:
        """Refuse a placeholder that is no input, and an input whose placeholder is miswritten."""
        taken = self.__signature__.parameters
        free = [name for name in map(str, known) if name not in taken]
        for placeholder in self._job.placeholders:
            if placeholder.name not in known:
                advice = suggest(placeholder.name, free) if free else "Add it to the inputs."
                raise InputError(
                    f"{placeholder.place} is not among the inputs. {advice} If these braces are "
                    'the deck\'s own, write the inputs as {{name}}, with placeholder="{{name}}".'
                )
        for doubt in self._job.lookalikes(free):
            raise InputError(doubt)

    def _doubts_about(self, inputs: Mapping[str, Any]) -> list[str]:
        return doubts_about_spreads(self._job.placeholders, inputs)

    def check_inputs(self, values: Mapping[str, Any]) -> list[str]:
        """Check that the placeholders' formats keep enough digits. `Problem` calls this.

        Parameters
        ----------
        values : dict
            Each input's value, or its mean, by name.

        Returns
        -------
        list of str
            A warning for each format that is too coarse.
        """
        return doubts_about_values(self._job.placeholders, values)

    def __call__(self, /, **values: Any) -> Any:
        self.__signature__.bind(**values)
        # A checkpoint holds the identity, and must not wait for a run's files to come back.
        with watching_reads(None):
            words, folder = self._job.prepare(values)
        try:
            returned = self._run(words, folder, values)
        except (SolverError, _NotStartedError):
            failed_runs.keep(self._name_of_runs, folder)
            raise
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise
        else:
            shutil.rmtree(folder, ignore_errors=True)
            return returned
        finally:
            reads = active_reads.get(None) or {}
            for name in [name for name in list(reads) if Path(name).is_relative_to(folder)]:
                del reads[name]

    def _run(self, words: Sequence[str], folder: Path, values: Mapping[str, Any]) -> Any:
        code, cause = run_command(words, folder, self._timeout), None
        if code is None:
            reason = f"timed out: it was killed at its timeout of {self._timeout:g} s"
        elif code:
            reason = f"ended with exit code {code}" if code > 0 else f"was killed by signal {-code}"
        else:
            takes_all = any(p.kind is p.VAR_KEYWORD for p in self._output_takes.values())
            further = {n: x for n, x in values.items() if takes_all or n in self._output_takes}
            try:
                return self._output(folder, **further)
            except MemoryError:
                raise
            except Exception as error:
                reason, cause = f"ended, but output raised {show_error(error)}", error
        lines = [f"The solver {self.__name__} {reason}.", failed_runs.describe(folder, values)]
        lines += [] if code is None else self._job.hints(folder, values)
        kind = _NotStartedError if code in _NOT_STARTED else SolverError
        raise kind("\n".join(lines)) from cause

    def __repr__(self) -> str:
        return f"External({self._job.words!r})"


class _NotStartedError(NotRunError):
    """A script could not find or start the solver."""


def _checked_timeout(timeout: Any) -> float | None:
    if timeout is None or timeout == math.inf:
        return None
    if isinstance(timeout, bool) or not isinstance(timeout, Real) or not float(timeout) > 0:
        raise InputError(f"timeout must be a positive number of seconds, or None; got {timeout!r}.")
    return float(timeout)


def _inputs_of(output: Any) -> dict[str, inspect.Parameter]:
    """The parameters of `output` that follow the folder."""
    usage = "output must be a function of the run's folder, such as def read(folder): ..."
    try:
        signature = inspect.signature(output)
        taken = signature.bind_partial(Path()).arguments
    except (TypeError, ValueError) as error:
        raise InputError(f"{usage}; got {output!r}.") from error
    return {
        name: p if p.kind is p.VAR_KEYWORD else p.replace(kind=p.KEYWORD_ONLY, annotation=p.empty)
        for name, p in signature.parameters.items()
        if name not in taken and p.kind is not p.VAR_POSITIONAL
    }
