import pytest

from browsing import OtherSite, Page, start_chromium
from firefox import Firefox, FirefoxPage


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
def tabbed_page():
    """In the whole browser, where one tab hides another."""
    with start_chromium(tabbed=True) as driver:
        opened = Page(driver)
        yield opened
        assert opened.errors() == []


@pytest.fixture(scope="session")
def firefox():
    driver = Firefox()
    yield driver
    driver.quit()


@pytest.fixture
def firefox_page(firefox):
    opened = FirefoxPage(firefox)
    opened.resize(1040, 800)
    yield opened
    firefox.get("about:blank")


@pytest.fixture(params=["page", "firefox_page"], ids=["chromium", "firefox"])
def any_page(request):
    """Runs a test in each browser."""
    return request.getfixturevalue(request.param)


@pytest.fixture
def other_site():
    site = OtherSite()
    yield site
    site.close()
