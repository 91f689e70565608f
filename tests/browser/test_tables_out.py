"""A downloaded table is marked as UTF-8 for Excel, and can be read back."""

import codecs

import pytest

from bftcore import elicitation
from bftcore.scenario.links import to_link
from bftcore.tables import read_table

pytestmark = pytest.mark.slow


def test_downloaded_tables_keep_their_accents(arrive, server):
    blank = elicitation.begin(y=("Größe", 0, 100))
    said = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[30, 40, 50]]}}
    asked = elicitation.add_expert(blank, "Zoë (made up)", [said])
    visitor = arrive(wait=False)
    visitor.page.goto(f"{server.url}?s={to_link(asked)}")
    visitor.press("Elicit")
    visitor.unfold("Judgements in files")
    sheet = visitor.download("Export the spreadsheet")
    assert sheet == codecs.BOM_UTF8 + elicitation.judgements_csv(asked).encode()
    for content in (sheet, sheet.decode()):
        [expert] = elicitation.read_judgements(blank, content).prior.templates
        assert expert.name == "Zoë (made up)"
    visitor.press("Report")
    table = visitor.download("Tables", "Densities (CSV)")
    assert table.startswith(codecs.BOM_UTF8)
    head = elicitation.densities_csv(asked).splitlines()[0].split(",")
    assert "Größe" in head and list(read_table(table).names) == head
