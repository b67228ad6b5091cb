"""The two places where batches of tasks run: this machine's cores, and a Dask cluster."""

import os
import pickle
import signal
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import contextmanager, suppress
from functools import lru_cache
from multiprocessing import resource_tracker
from typing import Any, NamedTuple, Protocol

from genesim.errors import GenesimError, InputError, warn
from genesim.runtime import extras
from genesim.runtime.fingerprints import differs, fingerprint
from genesim.version import STREAM_VERSION, __version__

_CONNECT_SECONDS = 10
_WATCH_SECONDS = 0.5
_RECOUNT_SECONDS = 5


class Batch(NamedTuple):
    """Tasks for one worker. Both parts are pickled by value, so they may come from `__main__`."""

    function: bytes
    tasks: bytes
    versions: tuple[str, int] = (__version__, STREAM_VERSION)


class Finished(NamedTuple):
    """A batch's results, up to the task that raised `error`, if one did."""

    results: list[Any]
    seconds: float
    error: Exception | None


class Pool(Protocol):
    def slots(self) -> int:
        """How many batches can run at once."""

    def submit(self, batch: Batch) -> Any:
        """Queue a batch, and give its future."""

    def result(self, future: Any) -> Finished:
        """Wait for a batch."""

    def abandon(self, futures: list[Any]) -> None:
        """Let go of batches whose results are no longer wanted."""

    def close(self) -> None:
        """End at once the processes or the connection that this pool started."""


def run_batch(batch: Batch) -> Finished:
    """Run a batch. This is all that a worker does."""
    if batch.versions != (__version__, STREAM_VERSION):
        raise GenesimError(
            f"A worker has genesim {__version__}, but this machine has {batch.versions[0]}, "
            "so their results could differ. Install the same version everywhere."
        )
    function, began = _load_function(batch.function), time.perf_counter()
    results, failure = [], None
    try:
        for task in pickle.loads(batch.tasks):
            results.append(function(task))
    except Exception as error:
        error.add_note(f"In a worker:\n{traceback.format_exc()}")  # pickling drops a traceback
        failure = error
    return Finished(results, time.perf_counter() - began, failure)


@lru_cache(maxsize=2)
def _load_function(function: bytes) -> Callable[[Any], Any]:
    """Unpickle a call's function once for all its batches, so that it is compiled only once.

    Code from a module travels by name, so a worker may have loaded another version of it.
    """
    loaded, expected, _ = pickle.loads(function)
    for name, code, recorded in expected:
        if differs(recorded, fingerprint(code)):
            raise InputError(
                f"A worker has another version of {name} than this process, so their results "
                "would differ. If its file was edited, restart Python and any Dask workers. If a "
                "variable of its module was changed, pass that as an argument, or use workers=1."
            )
    return loaded  # type: ignore[no-any-return]


class Processes:
    """Worker processes on this machine. loky's never run the user's script a second time."""

    def __init__(self, count: int) -> None:
        import loky

        self._count = count
        self._executor = loky.ProcessPoolExecutor(
            count, initializer=_follow_parent, initargs=(os.getpid(),)
        )

    def slots(self) -> int:
        return self._count

    def submit(self, batch: Batch) -> Any:
        with _explain_deaths(), _block_ctrl_c():  # the first batch starts the processes
            return self._executor.submit(run_batch, batch)

    def result(self, future: Any) -> Finished:
        with _explain_deaths():
            while True:
                with suppress(TimeoutError):  # on Windows, Ctrl-C cannot end an endless wait
                    return Finished(*future.result(_WATCH_SECONDS))

    def abandon(self, futures: list[Any]) -> None:
        """The few queued batches run on until `close`: loky cannot kill cancelled ones."""

    def close(self) -> None:
        self._executor.shutdown(kill_workers=True)


@contextmanager
def _explain_deaths() -> Iterator[None]:
    try:
        yield
    except BrokenExecutor as error:
        raise GenesimError(
            "A worker process died, most likely for lack of memory. "
            "Use fewer with --workers (workers=), or smaller networks."
        ) from error


@contextmanager
def _block_ctrl_c() -> Iterator[None]:
    """Keep Ctrl-C from the workers started in here. A terminal would send it to them too."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # starting it later would lift the block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end when it does, however it ends."""
    import psutil

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(_WATCH_SECONDS)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


class Cluster:
    """A Dask cluster, which runs the batches of a lost worker again on another."""

    def __init__(self, scheduler: Any) -> None:
        self._dask = extras.require("distributed", extra="cluster", purpose="A scheduler")
        self._borrowed = isinstance(scheduler, self._dask.Client)
        self._client = scheduler if self._borrowed else self._connect(scheduler)
        if self._client.status != "running":
            raise InputError("The Dask client is closed. Give an open one, or an address.")
        self._threads, self._counted_at = self._count_threads(), time.monotonic()
        if not self._threads:
            warn("The cluster has no workers yet. Waiting for one.")

    def _connect(self, scheduler: Any) -> Any:
        address = getattr(scheduler, "scheduler_address", scheduler)
        advice = "Give a Dask client, or the address that `dask scheduler` prints."
        if not isinstance(address, str) or not address.strip():
            raise InputError(f"scheduler is {scheduler!r}, which is no address. {advice}")
        try:
            return self._dask.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (TypeError, ValueError) as error:
            raise InputError(
                f'The scheduler "{address}" is no address: {error}. {advice}'
            ) from error
        except OSError as error:
            raise GenesimError(f"No Dask scheduler answers at {address}. {advice}") from error

    def _count_threads(self) -> int:
        return sum(self._client.nthreads().values())

    def slots(self) -> int:
        if time.monotonic() - self._counted_at > _RECOUNT_SECONDS:  # workers come and go
            with self._explain_losses():
                self._threads, self._counted_at = self._count_threads(), time.monotonic()
        return max(self._threads, 1)

    def submit(self, batch: Batch) -> Any:
        with self._explain_losses():
            return self._client.submit(run_batch, batch, pure=False)

    def result(self, future: Any) -> Finished:
        with self._explain_losses():
            return Finished(*future.result())

    @contextmanager
    def _explain_losses(self) -> Iterator[None]:
        try:
            yield
        except self._dask.KilledWorker as error:
            raise GenesimError(
                "The same task ended several Dask workers, most likely for lack of memory. "
                "Give each worker more, or grow smaller networks."
            ) from error
        except (CancelledError, OSError) as error:
            raise GenesimError(
                f"The Dask scheduler dropped the work ({error}). Check that it is running and "
                "that genesim is installed on it and on its workers, then try again."
            ) from error

    def abandon(self, futures: list[Any]) -> None:
        for future in futures:
            future.release()

    def close(self) -> None:
        if not self._borrowed:
            self._client.close()
