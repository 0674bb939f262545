"""A report, as its reader sees it."""

import base64
import csv
import re
from html.parser import HTMLParser
from xml.etree import ElementTree

import campaign


class Report(HTMLParser):
    def __init__(self, folder, **options):
        super().__init__()
        page = campaign.report(folder, **options)
        self.folder, self.text, self.tags, self.addresses = page.parent, "", set(), []
        self.feed(page.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("href", "src")]

    def handle_data(self, data):
        self.text += data

    def names(self, suffix):
        return {path.stem for path in self.folder.glob(f"*/*{suffix}")}

    def rows(self, table):
        with (self.folder / "tables" / f"{table}.csv").open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    def drawn_text(self):
        images = [re.sub("^.*?,", "", address) for address in self.addresses if address.startswith("data:image")]
        return {text for image in images for text in ElementTree.fromstring(base64.b64decode(image)).itertext()}
