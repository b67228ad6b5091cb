import numpy as np
import pandas as pd
import pytest

import genesim as gs
from genesim.analysis import theory


def network(*links):
    return gs.Network.from_links(pd.DataFrame(links, columns=["source", "target"]))


def links_in(distribution):
    return distribution["degree"] @ distribution["genes"]


CHAIN = network((0, 1), (1, 2), (0, 2), (2, 3))
LOOPS = network((0, 0), (0, 1), (1, 1), (2, 1))


@pytest.mark.parametrize("start", [CHAIN, LOOPS, None], ids=["no loops", "self-loops", "random"])
def test_master_equation_is_the_mean_of_networks_that_keep_inert_copies(start):
    model = gs.Model(0.7, 0.4, keep_inert=True)
    grown = [gs.simulate(model, genes=30, start=start or "random", seed=s) for s in range(1500)]
    settings = {"c_in": 0.7, "c_out": 0.4, "genes": 30, "start": start}
    for direction in ("in", "out"):
        seen = gs.measures.degree_distribution(grown, direction)
        exact = theory.master_equation(**settings, direction=direction)
        both = seen.merge(exact, on="degree", suffixes=("", "_exact")).query("genes_exact > 0.05")
        assert len(both) >= 6
        assert ((both["genes"] - both["genes_exact"]).abs() < 4 * both["se"]).all()


def test_one_step_from_a_self_loop_is_as_worked_out_by_hand():
    # The parent has 1 input, or 2 at 0.5. The copy has one at 0.2 and another at 0.1.
    found = theory.master_equation(c_in=0.2, c_out=0.5, genes=2, start=network((0, 0)))
    assert list(found["genes"]) == pytest.approx([0.72, 0.5 + 0.26, 0.5 + 0.02])


@pytest.mark.parametrize("equation", [theory.master_equation, theory.large_size_approximation])
@pytest.mark.parametrize(("c_in", "c_out"), [(0, 0.5), (0.1, 0.1), (0.5, 0.5), (0.7, 0.3), (1, 1)])
def test_equations_conserve_the_number_of_genes(equation, c_in, c_out):
    assert equation(c_in=c_in, c_out=c_out, genes=400)["genes"].sum() == pytest.approx(
        400, abs=1e-8
    )


@pytest.mark.parametrize("direction", ["in", "out"])
def test_links_grow_by_the_known_factor_at_every_size(direction):
    expected = 4 * np.prod([1 + (0.6 + 0.3) / size for size in range(4, 1000)])
    found = theory.master_equation(
        c_in=0.6, c_out=0.3, genes=1000, start=CHAIN, direction=direction
    )
    assert links_in(found) == pytest.approx(expected)


def test_the_default_start_has_ten_genes_and_ten_links():
    start = theory.master_equation(c_in=0.5, c_out=0.5, genes=10)
    assert (start["genes"].sum(), links_in(start)) == pytest.approx((10, 10))


def test_several_starts_give_the_mean_of_their_results():
    starts = [LOOPS, network((0, 1), (1, 2))]
    one, other, both = (
        links_in(theory.master_equation(c_in=0.5, c_out=0.5, genes=50, start=start))
        for start in (*starts, starts)
    )
    assert both == pytest.approx((one + other) / 2)


def test_approximation_is_exact_when_copies_keep_every_link():
    given = {"c_in": 1, "c_out": 0.4, "genes": 100, "start": CHAIN}
    exact = theory.master_equation(**given)["genes"]
    assert list(theory.large_size_approximation(**given)["genes"]) == pytest.approx(
        list(exact), abs=1e-9
    )


def test_approximation_draws_copies_from_degree_k_over_c():
    # Two of three genes have 2 inputs, so (1/c)·N(1/c)/t = 4/3 copies have 1.
    start = network((0, 1), (2, 1), (0, 2), (1, 2))
    found = theory.large_size_approximation(c_in=0.5, c_out=0, genes=4, start=start)
    assert list(found["genes"][1:]) == pytest.approx([4 / 3, 2])


def test_limit_reaches_the_law_of_preferential_attachment():
    found = theory.preferential_limit(genes=10_000, start=network((0, 1)))["genes"]
    k = np.arange(1, 21)
    assert list(found[1:21] / 10_000) == pytest.approx(2 / (k * (k + 1) * (k + 2)), rel=0.01)
    assert found.sum() == pytest.approx(10_000)


def test_limit_is_what_the_model_does_at_small_c():
    grown = (gs.simulate(gs.Model(0.002, 0.002), genes=100, seed=s) for s in range(300))
    seen = gs.measures.degree_distribution(grown)[:8]
    limit = theory.preferential_limit(genes=100)[:8]
    assert ((seen["genes"] - limit["genes"]).abs() < 4 * seen["se"]).all()


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"c_in": 20}, "write 0.2"),
        ({"genes": 5}, "10 or more"),
        ({"direction": "up"}, "in, out"),
        ({"start": "star"}, r"\.at\(0\)"),
        ({"start": [CHAIN, LOOPS]}, "one size"),
    ],
)
def test_bad_arguments_are_explained(wrong, message):
    with pytest.raises(gs.InputError, match=message):
        theory.master_equation(**{"c_in": 0.5, "c_out": 0.5, "genes": 100} | wrong)


@pytest.mark.parametrize("name", theory.__all__)
def test_the_equations_say_that_they_do_not_describe_loss(name):
    settings = {"genes": 20} | ({} if name == "preferential_limit" else {"c_in": 1, "c_out": 1})
    solve = getattr(theory, name)
    start = gs.simulate(gs.Model(0.5, 0.5, loss_out=0.5), genes=20, seed=1).at(0)
    with pytest.raises(gs.InputError, match="do not describe loss"):
        solve(**settings, start=start)
    as_advised = gs.simulate(gs.Model(1, 1), genes=start.gene_count, start=start)
    assert solve(**settings, start=as_advised)["genes"].sum() == pytest.approx(20)
