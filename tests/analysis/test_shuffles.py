from collections import Counter
from itertools import combinations, permutations

import numpy as np
import pytest
from scipy.stats import chisquare

from genesim.analysis.motifs.shuffles import shuffle_links
from tests.support.motif_lists import links_of, random_network


def shuffle(links, seed, keep_mutual, switches=10):
    source, target = np.array(links, np.int32).T.copy()
    size = int(np.max(links)) + 1
    ends = shuffle_links(size, source, target, seed, keep_mutual=keep_mutual, switches=switches)
    return list(zip(*(end.tolist() for end in ends), strict=True))


def degrees(links, keep_mutual):
    mutual = [a for a, b in links if (b, a) in links] if keep_mutual else []
    return sorted(a for a, _ in links), sorted(b for _, b in links), sorted(mutual)


@pytest.mark.parametrize("keep_mutual", [False, True])
@pytest.mark.parametrize("density", [0.05, 0.3])
def test_a_shuffle_moves_links_but_keeps_degrees(density, keep_mutual):
    links = list(links_of(random_network(60, density, seed=4)))
    before = {(a, b) for a, b in links if a != b}
    after = shuffle(links, 1, keep_mutual)
    assert len(set(after)) == len(after)
    assert all(a != b for a, b in after)
    assert degrees(set(after), keep_mutual) == degrees(before, keep_mutual)
    assert len(before & set(after)) < (density + 0.15) * len(before)


@pytest.mark.parametrize(
    ("links", "keep_mutual"),
    [
        ([(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (3, 1)], False),
        ([(0, 1), (1, 0), (2, 3), (3, 2), (0, 4), (4, 2)], True),
        ([(0, 1), (0, 2), (1, 2), (1, 3), (4, 3)], True),
    ],
)
def test_every_network_with_the_same_degrees_is_equally_likely(links, keep_mutual):
    wanted = degrees(links, keep_mutual)
    everything = combinations(permutations(range(5), 2), len(links))
    possible = {frozenset(some) for some in everything if degrees(some, keep_mutual) == wanted}
    seen = Counter(frozenset(shuffle(links, seed, keep_mutual, 50)) for seed in range(2000))
    assert set(seen) == possible
    assert chisquare(list(seen.values())).pvalue > 0.001
