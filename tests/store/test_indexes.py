"""Indexes and constraints: who may make them, and what they save plain Cypher and writing.

All tests that change them belong here, since Neo4j then has to plan every statement anew.
"""

import re

import pandas as pd
import pytest

import genesim as gs
from genesim.store import changes
from genesim.store.statements import statement
from tests.support.networks import network_of
from tests.support.proxy import packed, relay

MODEL = gs.Model(0.4, 0.4)
VALUES = {"run": "small", "ids": [*range(20)], "names": [f"g{gene}" for gene in range(20)]}
# Each query, with the number of genes that it finds among the small run's 200.
QUERIES = {
    "MATCH (g:Gene {run: $run}) RETURN g.step": 200,
    "MATCH (g:Gene {run: $run, id: 3}) RETURN g.step": 1,
    "MATCH (g:Gene {run: $run, name: 'g3'}) RETURN g.step": 1,
    "UNWIND $ids AS id MATCH (g:Gene {run: $run, id: id}) RETURN g.step": 20,
    "UNWIND $names AS name MATCH (g:Gene {run: $run, name: name}) RETURN g.step": 20,
    "MATCH (g:Gene {run: $run}) WHERE g.name IN $names RETURN g.step": 20,
}


def count_hits(plan):
    return plan["dbHits"] + sum(map(count_hits, plan.get("children", ())))


def profile(db, text, **values):
    return db.driver.execute_query(f"CYPHER replan=force PROFILE\n{text}", values).summary


def find_costly(db):
    """List the queries that take more than a few database hits for each gene that they find."""
    hits = {text: count_hits(profile(db, text, **VALUES).profile) for text in QUERIES}
    return [text for text, genes in QUERIES.items() if hits[text] > 5 * genes]


@pytest.mark.parametrize("indexes", ["sampled while empty", "missing"])
def test_plain_matches_read_only_the_genes_that_they_find(db, indexes):
    db.grow("first", MODEL, genes=10).delete()
    if indexes == "missing":
        for name in ("genesim_gene_run", "genesim_gene_name"):
            db.cypher(f"DROP INDEX {name}", write=True)
    db.cypher("CALL db.prepareForReplanning()")
    db.grow("small", MODEL, genes=200, seed=1)
    assert find_costly(db) == []
    db.grow("large", MODEL, genes=4000, seed=1)
    assert find_costly(db) == []
    db.cypher("CALL db.prepareForReplanning()")
    assert find_costly(db) == []


def test_a_database_that_lacks_indexes_gains_them_when_it_is_opened(db):
    db.grow("small", MODEL, genes=200, seed=1)
    db.cypher("MATCH (run:GenesimRun) REMOVE run.grown", write=True)
    for name in ("genesim_gene_run", "genesim_gene_name"):
        db.cypher(f"DROP INDEX {name}", write=True)
    assert find_costly(db) != []
    with gs.connect() as opened:
        assert find_costly(opened) == []


def test_an_event_costs_no_more_in_a_large_run_than_in_a_small_one(db):
    """This seed copies a star's target: two older genes to find, however far apart."""
    costs = []
    for size in (50, 5000):
        options = {"model": gs.Model(1, 1), "start": f"star:{size}", "seed": 1}
        db.grow(str(size), genes=size, **options)
        after = gs.simulate(genes=size + 1, **options)
        cuts = changes.cut_after(after, 0), changes.cut_after(after, 1)
        rows = changes.pack_genes_and_links([changes.list_change(after, *cuts)])
        summary = profile(db, statement("write-events"), runs=[str(size)], **rows)
        assert summary.counters.relationships_created == 2
        costs.append(count_hits(summary.profile))
    assert costs[1] <= costs[0] < 50


def test_a_users_own_constraint_is_named_as_the_obstacle(db):
    db.cypher("CREATE CONSTRAINT mine FOR (g:Gene) REQUIRE g.name IS UNIQUE", write=True)
    try:
        db.grow("a", MODEL, genes=20)
        with pytest.raises(gs.InputError, match=r"constraint that genesim did not make.*`name`"):
            db.grow("b", MODEL, genes=20)
    finally:
        db.cypher("DROP CONSTRAINT mine", write=True)


def test_a_user_without_schema_rights_can_store_once_the_indexes_exist(db):
    """Like Enterprise's publisher, this user is refused every statement that makes an index."""

    def request(sent):
        return re.sub(rb"CREATE (CONSTRAINT|INDEX)", rb"CREAT? \1", sent)

    def response(sent):
        words = ["code", "Neo.ClientError.Security.Forbidden", "message", "Schema is not allowed."]
        return b"\xb1\x7f\xa2" + b"".join(map(packed, words)) if b"SyntaxError" in sent else sent

    net = network_of(("crp", "lacZ"))
    known = net.annotate(aliases=pd.DataFrame({"name": ["crp"], "other": ["cap"]}))
    db.cypher("DROP CONSTRAINT genesim_alias", write=True)  # So it is in a database of 0.2.
    with (
        relay(db, request, response) as address,
        gs.connect(f"bolt://{address}", db.auth) as remote,
    ):
        remote.save("a", net)
        with pytest.raises(gs.ServerError, match=r"lacks genesim_alias.*architect"):
            remote.save("b", known)
        db.save("by the architect", net)
        assert remote.save("b", known).load() == known
