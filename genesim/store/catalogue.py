"""The former place of query/catalogue.py."""

from genesim.store.query.catalogue import Query, queries, question, read_query
from genesim.store.statements import statement

__all__ = ["Query", "queries", "question", "read_query", "statement"]
