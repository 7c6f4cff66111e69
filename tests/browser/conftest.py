import pytest

from browsing import OtherSite, Page, start_chromium


@pytest.fixture(scope="session")
def chromium():
    driver = start_chromium()
    yield driver
    driver.quit()


@pytest.fixture
def page(chromium):
    """Fails any test that leaves an error in the console, which is also where a blocked outside request shows."""
    chromium.get_log("browser")
    opened = Page(chromium)
    opened.resize(1040, 800)
    yield opened
    errors = opened.errors()
    chromium.get("about:blank")
    assert errors == []


@pytest.fixture
def other_site():
    site = OtherSite()
    yield site
    site.close()
