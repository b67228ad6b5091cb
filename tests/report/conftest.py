from types import SimpleNamespace

import pytest

import genesim as gs
from tests.support.chromium import running_chromium, watched_page
from tests.support.neo4j import emptied
from tests.support.reports import at_rest


# Playwright keeps an event loop running, which would be in the way of later modules' tests.
@pytest.fixture(scope="module")
def chromium():
    with running_chromium() as browser:
        yield browser


@pytest.fixture
def opened(chromium):
    """Open a report. The test fails if the page logs an error or asks for anything outside."""
    pages = []

    def open_report(path, width=1280, height=800, **options):
        page, faults = watched_page(
            chromium, path, viewport={"width": width, "height": height}, **options
        )
        pages.append((page, faults))
        at_rest(page)
        return page

    yield open_report
    for page, _ in pages:
        page.close()
    assert [fault for _, faults in pages for fault in faults] == []


@pytest.fixture(scope="session")
def grown(shared_db, tmp_path_factory):
    """A report's `path`, and the `network` that it is about, grown apart from the database."""
    model, settings = gs.Model(0.4, 0.5, gs.Constant(p=0.02)), {"genes": 300, "seed": 5}
    run = emptied(shared_db).grow("grown", model, **settings)
    path = gs.write_report(run, tmp_path_factory.mktemp("report") / "grown.html")
    return SimpleNamespace(path=path, network=gs.simulate(model, **settings))
