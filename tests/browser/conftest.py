from itertools import count

import pytest

from tests.browser.chromium import chromium
from tests.browser.visitor import Visitor


@pytest.fixture(scope="session")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def visit(browser, tmp_path):
    """Opens a page from a file. The test fails if a script does, or if anything else is fetched."""
    context = browser.new_context(viewport={"width": 1440, "height": 900}, offline=True)
    faults, numbers = [], count()
    context.on("weberror", lambda fault: faults.append(fault.error))
    context.on("console", lambda message: message.type == "error" and faults.append(message.text))
    context.on("request", lambda request: request.is_navigation_request() or faults.append(request.url))

    def open_page(html):
        path = tmp_path / f"report{next(numbers)}.html"
        path.write_text(html, encoding="utf-8")
        page = context.pages[0] if context.pages else context.new_page()
        page.goto(path.as_uri())
        return Visitor(page)

    yield open_page
    context.close()
    assert not faults
