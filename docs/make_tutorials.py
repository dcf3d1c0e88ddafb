"""Make each tutorial's notebook from its page: `python docs/make_tutorials.py [--pictures] [NAME]`.

The page is the source. Its parts become cells as follows.

| on the page                                   | in the notebook                             |
| --------------------------------------------- | ------------------------------------------- |
| a `python` block                              | a code cell                                 |
| a comment `<!-- notebook`, then code, `-->`   | a code cell that the page does not show     |
| an `sh` block                                 | a cell of `!` commands                      |
| a block under `<!-- file: NAME -->`           | a `%%writefile` cell                        |
| a `text` block directly after one of these    | left out: the cell prints it (`...` is any) |
| an image directly after one of these          | left out: the cell draws it                 |
| a `math` block                                | a formula between `$$`                      |
"""

import argparse
import contextlib
import io
import re
import shlex
import tempfile
import warnings
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from unittest import mock

import matplotlib.pyplot as plt
import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

PAGES = sorted((Path(__file__).resolve().parent / "tutorials").glob("*.md"))
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
STEP = re.compile(
    r"""
    ^(?: <!--\ file:\ (?P<name>\S+)\ -->\n```\w+\n (?P<contents>.*?) \n```
       | ```python\n (?P<python>.*?) \n```
       | ```sh\n (?P<commands>.*?) \n```
       | <!--\ notebook\n (?P<hidden>.*?) \n-->
    )$
    (?: \n\n```text\n (?P<output>.*?) \n```$ )?
    (?: \n\n!\[[^\]]*\]\( (?P<picture>[^)]+) \)$ )?
    """,
    re.MULTILINE | re.DOTALL | re.VERBOSE,
)


@dataclass(frozen=True)
class Outcome:
    """What a cell printed, beside what its page says that it prints."""

    printed: str
    stated: str


def notebook_text(page: Path) -> str:
    """The notebook that belongs beside a page, as the contents of its file."""
    text = page.read_text("utf-8")
    cells, position = [], 0
    for step in STEP.finditer(text):
        cells += [_prose_cell(text[position : step.start()]), _code_cell(step)]
        position = step.end()
    cells = [cell for cell in [*cells, _prose_cell(text[position:])] if cell.source]
    for number, cell in enumerate(cells, start=1):
        cell.id = f"cell-{number}"  # nbformat's own ids are random
    notebook = new_notebook(cells=cells, metadata={"kernelspec": KERNEL})
    return nbformat.writes(notebook) + "\n"


def _prose_cell(text: str) -> nbformat.NotebookNode:
    text = re.sub(r"^```math\n(.*?)\n```$", r"$$\n\1\n$$", text, flags=re.MULTILINE | re.DOTALL)
    # The notebook needs no link to itself.
    paragraphs = [each for each in text.split("\n\n") if ".ipynb)" not in each]
    return new_markdown_cell("\n\n".join(paragraphs).strip())


def _code_cell(step: re.Match[str]) -> nbformat.NotebookNode:
    if step["name"]:
        return new_code_cell(f"%%writefile {step['name']}\n{step['contents']}")
    if step["commands"]:
        return new_code_cell("\n".join(f"!{line}" for line in step["commands"].splitlines()))
    return new_code_cell(step["python"] or step["hidden"])


def run(page: Path, names: dict[str, object], *, draw: bool = False) -> list[Outcome]:
    """Run the cells of a page's notebook in this folder and process, with `names` as globals.

    This stands in for a Jupyter kernel, which is slow to install and to start.
    """
    notebook = nbformat.read(page.with_suffix(".ipynb"), as_version=4)
    sources = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    outcomes = []
    for source, step in zip(sources, STEP.finditer(page.read_text("utf-8")), strict=True):
        printed, stated = io.StringIO(), step["output"] or ""
        with (
            contextlib.redirect_stdout(printed),
            contextlib.redirect_stderr(printed),
            warnings.catch_warnings(action="always", category=UserWarning),
        ):
            warnings.showwarning = lambda message, kind, *_: print(f"{kind.__name__}: {message}")
            status = _execute(source, names)
        if bool(status) != stated.startswith("Error"):
            raise RuntimeError(f"{source} ended with status {status}:\n{printed.getvalue()}")
        if bool(step["picture"]) != bool(plt.get_fignums()):
            raise RuntimeError(f"This cell and its page do not both have a picture:\n{source}")
        if draw and step["picture"]:
            plt.savefig(page.parent / step["picture"], dpi=110)
        plt.close("all")
        outcomes.append(Outcome(printed.getvalue(), stated))
    return outcomes


def _execute(source: str, names: dict[str, object]) -> int | str | None:
    """Run one cell, and return its exit status."""
    if source.startswith("%%writefile "):
        name, contents = source.removeprefix("%%writefile ").split("\n", 1)
        Path(name).write_text(f"{contents}\n", "utf-8")
    elif source.startswith("!"):
        arguments = shlex.split(source.removeprefix("!"))
        (command,) = metadata.entry_points(group="console_scripts", name=arguments[0])
        try:
            with mock.patch("sys.argv", arguments):
                command.load()()
        except SystemExit as ended:
            return ended.code
    else:
        exec(compile(source, "<cell>", "exec"), names)
    return 0


def main() -> None:
    parser = argparse.ArgumentParser(description="Make the tutorials' notebooks from their pages.")
    parser.add_argument("name", nargs="?", choices=[page.stem for page in PAGES])
    parser.add_argument("--pictures", action="store_true", help="also run them and redraw")
    options = parser.parse_args()
    for page in PAGES:
        if options.name not in (None, page.stem):
            continue
        page.with_suffix(".ipynb").write_text(notebook_text(page), "utf-8", newline="\n")
        if options.pictures:
            with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
                for outcome in run(page, {"__name__": "tutorial"}, draw=True):
                    print(outcome.printed, end="")


if __name__ == "__main__":
    main()
