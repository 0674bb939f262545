"""The files of a report, from its sections."""

import base64
import csv
import io
import re
from dataclasses import replace
from pathlib import Path

import jinja2

from campaign.reporting.document import Paragraph, Picture, Section, Table
from campaign.reporting.latex import latex_document, latex_table
from campaign.text import printable
from solvers.formats.sheets import inert

PAGE = "index.html"


def report_files(name: str, sections: list[Section]) -> dict[str, bytes]:
    """Return each file's content, by its path in the report's folder."""
    sections = [Section(section.title, [_with_file_name(block) for block in section.blocks]) for section in sections]
    blocks = [block for section in sections for block in section.blocks]
    tables = [block for block in blocks if isinstance(block, Table)]
    files, images = {"tables.tex": latex_document(tables).encode()}, {}
    for table in tables:
        files[f"tables/{table.name}.csv"] = _csv(table).encode("utf-8-sig")  # The mark tells Excel that it is UTF-8.
        files[f"tables/{table.name}.tex"] = latex_table(table).encode()
    for picture in (block for block in blocks if isinstance(block, Picture)):
        files[f"figures/{picture.name}.pdf"], image = picture.chart.rendered("pdf", "svg")
        images[picture.name] = base64.b64encode(image).decode()
    return files | {PAGE: printable(_template().render(name=name, sections=sections, images=images)).encode()}


def _with_file_name(block: Paragraph | Table | Picture) -> Paragraph | Table | Picture:
    return replace(block, name=re.sub(r"[^\w.+]", "-", block.name)) if isinstance(block, Picture) else block


def _csv(table: Table) -> str:
    text = io.StringIO()
    csv.writer(text).writerows([[column.key for column in table.columns], *(map(inert, row) for row in table.rows)])
    return text.getvalue()


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        trim_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.tests["paragraph"] = lambda block: isinstance(block, Paragraph)
    environment.tests["picture"] = lambda block: isinstance(block, Picture)
    return environment.get_template("page.html.jinja")
