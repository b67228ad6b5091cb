"""Runs in Neo4j. Nothing else in genesim sends Cypher about genes."""
