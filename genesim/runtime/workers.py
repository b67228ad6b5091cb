"""Tasks run in order: in this process, on all cores, or on a Dask cluster.

    with Workers(workers=workers, scheduler=scheduler) as pool:
        seeds = [replicate_seed(seed, index) for index in range(100)]
        for result in pool.map(grow_and_measure, seeds, label="Growing", progress=progress):
            ...

A task's result must depend on the task alone. The results are then the same wherever they ran.
"""

import multiprocessing
import time
import uuid
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sized
from contextlib import ExitStack
from itertools import islice
from typing import Any, Self, TypeVar

import cloudpickle
from numba.core.event import install_timer

from genesim.errors import InputError, warn
from genesim.runtime import checks
from genesim.runtime.fingerprints import fingerprint
from genesim.runtime.pools import Batch, Cluster, Pool, Processes
from genesim.runtime.progress import progress_bar

Task = TypeVar("Task")
Result = TypeVar("Result")

_TRIAL_SECONDS = 0.2  # how long tasks are timed before the rest is estimated
_WORTH_PROCESSES_SECONDS = 3.0  # a process needs a second or so to load Numba and the kernel
_BATCH_SECONDS = 0.15
_LARGEST_BATCH = 500
_BATCHES_PER_SLOT = 4  # queued ahead, so that no worker waits for the parent


class Workers:
    """Where tasks run. Leaving the `with` block ends all work, and the processes started for it.

    By default tasks run in this process until the rest proves long enough to be worth starting a
    process on every core. `workers=1` never starts any, and a larger number starts them at once.
    `scheduler` is a Dask address, cluster or client; a client is left open.
    """

    def __init__(self, *, workers: int | None = None, scheduler: Any = None) -> None:
        if workers is not None and scheduler is not None:
            raise InputError(
                f"workers is {workers!r}, but with a scheduler the cluster decides how many work. "
                "Drop one of them."
            )
        self._count = (
            None if workers is None else checks.whole_number("workers", workers, most=1024)
        )
        if scheduler is None and multiprocessing.current_process().daemon:
            if (self._count or 1) > 1:
                warn(
                    f"workers is {workers}, but this is a worker of a process pool, which may not "
                    "start processes. The work runs on one core, with the same result."
                )
            self._count = 1
        self._scheduler = scheduler
        self._pool: Pool | None = None
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        if self._scheduler is not None:
            self._adopt(Cluster(self._scheduler))
        return self

    def __exit__(self, *_: object) -> None:
        self._pool = None
        self._cleanup.close()

    def map(
        self,
        function: Callable[[Task], Result],
        tasks: Iterable[Task],
        *,
        total: int | None = None,
        seconds: float = 0,
        code: Mapping[str, object] | None = None,
        label: str = "Working",
        progress: bool | None = False,
    ) -> Iterator[Result]:
        """The function's result for each task, in order. It may be called again and again.

        Only a few batches are ahead of the reader at any time, so `tasks` may be a generator of
        any length, `total`. `seconds` is what the tasks take at least on one core, if known.
        Lambdas and classes defined in `__main__` are welcome. A task's exception is raised here.
        `code` names the user's functions and classes, of which workers must have the same version.
        """
        if total is None:
            tasks = tasks if isinstance(tasks, Sized) else list(tasks)
            total = len(tasks)

        def results() -> Generator[Result, None, None]:
            with progress_bar(label, total, progress) as advance:
                for result in self._run(function, iter(tasks), total, seconds, code or {}):
                    advance(1)
                    yield result

        running = results()
        self._cleanup.callback(running.close)
        return running

    def _run(
        self,
        function: Callable[[Task], Result],
        tasks: Iterator[Task],
        left: int,
        seconds: float,
        code: Mapping[str, object],
    ) -> Iterator[Result]:
        automatic = self._pool is None and self._count is None
        if automatic and seconds < _WORTH_PROCESSES_SECONDS:
            left -= yield from _run_while_short(function, tasks, left)
        if self._pool is None and (left <= 1 or (count := self._count or _count_cores()) == 1):
            yield from map(function, tasks)
            return
        try:
            expected = [(name, value, fingerprint(value)) for name, value in code.items()]
            # The random id keeps a worker from using what it unpickled for an earlier call.
            pickled = cloudpickle.dumps((function, expected, uuid.uuid4()))
        except Exception as error:
            problem = f"The work cannot be sent to other processes ({error})."
            if not automatic:
                raise InputError(
                    f"{problem} Let measures and rules use no open file or connection, "
                    "or pass workers=1."
                ) from error
            warn(f"{problem} It runs on one core.")
            yield from map(function, tasks)
            return
        pool = self._pool or self._adopt(Processes(min(count, left)))
        yield from _run_in_batches(pool, pickled, tasks, left)

    def _adopt(self, pool: Pool) -> Pool:
        self._pool = pool
        self._cleanup.callback(pool.close)
        return pool


def _count_cores() -> int:
    """Count the cores that this process may use, under a container's or batch system's limits."""
    import loky

    return int(loky.cpu_count())


def _run_while_short(
    function: Callable[[Task], Result], tasks: Iterator[Task], total: int
) -> Generator[Result, None, int]:
    """Run tasks in this process until the rest looks worth more processes. Count those that ran."""
    done, timed, seconds = 0, 0, 0.0
    worth_processes = _WORTH_PROCESSES_SECONDS
    for task in tasks:
        result, took, compiling = _time_task(function, task)
        yield result
        done += 1
        worth_processes += compiling  # each process may have to compile the same again
        if done > 1 or took > _WORTH_PROCESSES_SECONDS:  # the first task also pays for imports
            timed, seconds = timed + 1, seconds + took
        if seconds > _TRIAL_SECONDS:
            if seconds / timed * (total - done) > worth_processes:
                break
            timed, seconds = 0, 0.0  # later tasks may be slower
    return done


def _time_task(function: Callable[[Task], Result], task: Task) -> tuple[Result, float, float]:
    """The result, the seconds that it took to run, and those that Numba took to compile."""
    compiling: list[float] = []
    began = time.perf_counter()
    with install_timer("numba:compiler_lock", compiling.append):
        result = function(task)
    return result, time.perf_counter() - began - sum(compiling), sum(compiling)


def _run_in_batches(pool: Pool, function: bytes, tasks: Iterator[Any], left: int) -> Iterator[Any]:
    """Keep the pool busy with batches that are long enough to be worth sending."""
    pending: deque[Any] = deque()
    size = 1
    try:
        while True:
            ahead = _BATCHES_PER_SLOT * pool.slots()
            # Batches shrink towards the end, so that all workers finish together.
            while len(pending) < ahead and (
                batch := list(islice(tasks, max(1, min(size, left // ahead))))
            ):
                pending.append(pool.submit(Batch(function, cloudpickle.dumps(batch))))
                left -= len(batch)
            if not pending:
                return
            results, seconds, error = pool.result(pending[0])
            pending.popleft()
            yield from results
            if error is not None:
                raise error
            fitting = int(_BATCH_SECONDS * len(results) / max(seconds, 1e-6))
            size = max(1, min(fitting, 4 * size, _LARGEST_BATCH))
    finally:
        pool.abandon(list(pending))
