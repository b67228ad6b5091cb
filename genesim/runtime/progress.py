"""Progress bars, on stderr in a terminal and as a live element in a notebook."""

import html
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

Advance = Callable[[float], None]

_NOTEBOOK_REFRESH_SECONDS = 0.2


def progress_bar(
    label: str, total: float, show: bool | None, *, brief: bool = False
) -> AbstractContextManager[Advance]:
    """Show a bar. Its context gives a function that advances it by an amount.

    With `show=None` it appears only where a person is watching, in a terminal or a notebook, and
    not for `brief` work.
    """
    if show is None and not brief:
        show = _in_notebook() or (sys.stderr is not None and sys.stderr.isatty())
    if not show:
        return nullcontext(lambda amount: None)
    return _notebook_bar(label, total) if _in_notebook() else _terminal_bar(label, total)


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


@contextmanager
def _terminal_bar(label: str, total: float) -> Iterator[Advance]:
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(elapsed_when_finished=True),
        console=Console(stderr=True),
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(label, total=total)
        yield lambda amount: bar.advance(task, amount)


@contextmanager
def _notebook_bar(label: str, total: float) -> Iterator[Advance]:
    done, drawn_at = 0.0, 0.0

    def picture() -> dict[str, str]:
        share = min(done / total, 1) if total else 1
        return {
            "text/plain": f"{label} {share:.0%}",
            "text/html": f'{html.escape(label)} <progress value="{share}"></progress> {share:.0%}',
        }

    def advance(amount: float) -> None:
        nonlocal done, drawn_at
        done += amount
        if time.monotonic() - drawn_at > _NOTEBOOK_REFRESH_SECONDS:
            drawn_at = time.monotonic()
            shown.update(picture(), raw=True)

    shown = sys.modules["IPython"].display.display(picture(), raw=True, display_id=True)
    try:
        yield advance
    finally:
        shown.update(picture(), raw=True)
