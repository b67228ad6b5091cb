"""The former place of query/asking.py."""

from genesim.store.query.asking import ask, ask_all, run_cypher

__all__ = ["ask", "ask_all", "run_cypher"]
