"""The former place of query/answers.py."""

from genesim.store.query.answers import GraphPath, Node, Relationship

__all__ = ["GraphPath", "Node", "Relationship"]
