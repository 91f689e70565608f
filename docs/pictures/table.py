"""The dashboard's steps of docs/first-table.md, under their numbers. The tests run the rest."""

from playwright.sync_api import expect

from tests.browser.server import ROOT

from .reader import Reader, save


def follow(reader: Reader) -> None:
    # 1, 2
    reader.pick_file("Open", ROOT / "assets/examples/flats.csv")
    reader.sees("Read 600 points from flats.csv")
    reader.choose("y column", "price")
    reader.choose("x column", "area")
    reader.still_screen()
    # 3
    reader.press("Fit automatically")
    reader.sees("1. Automatic fit")
    save("table-one-x", reader.picture((0, 119, 812, 522)))
    # 4, 5
    reader.unfold("Several x columns")
    expect(reader.menu("Column to predict").locator(":checked")).to_have_text("price")
    reader.press("Tick all")
    reader.sees("Fit 4 columns")
    save("table-columns", reader.picture((0, 290, 308, 542)))
    reader.press("Fit 4 columns")
    reader.sees("Of 600 held-out rows, 90% lie in their 90% interval")
    expect(reader.menu("Along").locator(":checked")).to_have_text("area")
    # 6
    reader.choose("town", "Centre")
    reader.sees("town = Centre")
    save("table-several", reader.picture())
    # 7
    assert b"Centre" in reader.download("Download CSV")
