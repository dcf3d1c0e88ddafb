"""The site's menu follows the sections and links of docs/index.md. A page it lacks is an error."""

import re

from sphinx.application import Sphinx


def _add_menu(app: Sphinx, page: str, source: list[str]) -> None:
    if page != app.config.root_doc:
        return
    for section in source[0].split("\n## ")[1:]:
        title, _, text = section.partition("\n")
        links = re.findall(r"^\| \[([^\]]+)\]\(([^)#]+)\.md\)", text, re.M)
        entries = "\n".join(f"{name} <{target}>" for name, target in links)
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {title}\n\n{entries}\n```\n" * bool(
            links
        )


def setup(app: Sphinx) -> None:
    app.connect("source-read", _add_menu)
