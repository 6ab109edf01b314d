from xml.etree import ElementTree

import pandas as pd

from reliability_ui.kit import show


def test_a_short_table_keeps_text_as_text_and_rounds_its_numbers(monkeypatch):
    drawn = []
    monkeypatch.setattr(show.st, "html", drawn.append)
    rows = pd.DataFrame({"<b>": ["<script>", "*a* & =1+1"], "Failed": [0.12345, None], "Units": [1200, 3]})
    rows.attrs["shares"] = ("Failed",)
    show.table(rows)
    cells = [[cell.text or "" for cell in row] for row in ElementTree.fromstring(drawn[0]).iter("tr")]
    assert cells == [["<b>", "Failed", "Units"], ["<script>", "12.3%", "1,200"], ["*a* & =1+1", "", "3"]]
