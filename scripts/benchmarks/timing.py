"""How every comparison is timed."""

import gc
import statistics
import time


def timed(work):
    """The seconds that `work` takes, and its result."""
    gc.collect()
    began = time.perf_counter()
    result = work()
    return time.perf_counter() - began, result


def race(*contenders, rounds=5, between=lambda: None):
    """Each contender's median seconds and last result. They take turns, after one untimed round."""
    turns = []
    for _ in range(rounds + 1):
        turns.append([])
        for contender in contenders:
            turns[-1].append(timed(contender))
            between()
    return [
        (statistics.median(seconds for seconds, _ in timings), timings[-1][1])
        for timings in zip(*turns[1:], strict=True)
    ]


def time_row(work, against, ours, theirs):
    """A row whose ratio says how many times faster genesim is."""
    return work, against, duration(ours), duration(theirs), ratio(theirs / ours)


def rate_row(work, against, ours, theirs):
    """The same for contenders that give the number of links they made."""
    our_rate, their_rate = (links / seconds for seconds, links in (ours, theirs))
    rates = (f"{rate / 1e6:.3g} M links/s" for rate in (our_rate, their_rate))
    return work, against, *rates, ratio(our_rate / their_rate)


def duration(seconds):
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def ratio(value):
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
