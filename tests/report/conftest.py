from types import SimpleNamespace

import pytest

import genesim as gs
from tests.support.chromium import running_chromium, watched_page
from tests.support.neo4j import emptied
from tests.support.reports import at_rest, reset


# Playwright keeps an event loop running, which would be in the way of later modules' tests.
@pytest.fixture(scope="module")
def chromium():
    with running_chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def open_pages():
    return {}


@pytest.fixture
def opened(chromium, open_pages):
    """Open a report. The test fails if the page logs an error or asks for anything outside.

    Opening is what takes longest, so a module's tests share a page, whose controls are reset.
    """

    def open_report(path, width=1280, height=800, **options):
        key = str((path, width, height, options))
        if key in open_pages:
            reset(open_pages[key][0])
        else:
            viewport = {"width": width, "height": height}
            open_pages[key] = watched_page(chromium, path, viewport=viewport, **options)
        at_rest(open_pages[key][0])
        return open_pages[key][0]

    yield open_report
    found = [fault for _, faults in open_pages.values() for fault in faults]
    for _, faults in open_pages.values():
        faults.clear()
    assert found == []


@pytest.fixture(scope="session")
def grown(shared_db, tmp_path_factory):
    """A report's `path`, and the `network` that it is about, grown apart from the database."""
    model, settings = gs.Model(0.4, 0.5, gs.Constant(p=0.02)), {"genes": 300, "seed": 5}
    run = emptied(shared_db).grow("grown", model, **settings)
    path = gs.write_report(run, tmp_path_factory.mktemp("report") / "grown.html")
    return SimpleNamespace(path=path, network=gs.simulate(model, **settings))
