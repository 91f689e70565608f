"""The offline page of a fit."""

from contextlib import closing

import numpy as np
from playwright.sync_api import expect

from tests.reports.test_scaled_summary import summary

from .visitor import Visitor


def test_the_whole_plot_is_in_sight_on_a_phone(browser, tmp_path):
    told = summary(masses={0.0: np.full(3, 0.25)}, notes=("A sentence. " * 9,) * 8)
    (path := tmp_path / "fit.html").write_text(told.to_html(), "utf-8")
    phone = Visitor(browser, "", 390, 844, wait=False, is_mobile=True)
    with closing(phone.context):
        phone.page.goto(path.as_uri())
        expect(phone.page.locator("canvas").first).to_be_in_viewport(ratio=1)
        assert phone.page.evaluate("document.documentElement.scrollWidth") == 390
    assert not phone.errors
