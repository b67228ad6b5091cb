import pytest

from genesim.store import migration


@pytest.fixture(scope="session")
def _indexes(shared_db):
    migration.prepare_schema(shared_db._connection)


@pytest.fixture
def db(db, _indexes):
    """Many of these tests count commits, and a new database would have some for its indexes."""
    return db
