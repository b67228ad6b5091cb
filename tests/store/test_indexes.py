"""The cost of plain Cypher and of writing, on a young database and beside a large run."""

import pytest

import genesim as gs
from genesim.store import changes
from genesim.store.statements import statement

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


def test_the_first_releases_database_gains_the_indexes_when_it_is_opened(db):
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
