"""A real Chromium: the system's, or else the one that Playwright has installed."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import Error, sync_playwright


@contextmanager
def page():
    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        except Error:
            if os.environ.get("FEASILAB_TEST_EVERYTHING"):
                raise
            pytest.skip("needs Chromium: apt-get install chromium, or playwright install chromium")
        yield browser.new_page(viewport={"width": 1400, "height": 1000})
        browser.close()
