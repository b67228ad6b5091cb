"""Numba compilation, cached on disk so that only the first command pays for it."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


class _ForgivingCache(FunctionCache):  # type: ignore[misc]
    """A cache that cannot be read or written costs a compilation, and nothing more."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # An older version's cache may name a module that has moved.
            self._forget()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:  # The disk may be full, and the index must not point to older code.
            self._forget()

    def _forget(self) -> None:
        with suppress(OSError):
            self.flush()


def compiled(function: Function, **options: Any) -> Function:
    """Compile `function` on its first call.

    Numba notices changes to the function's own file only, so keep what it calls in that file.

    The function may return None, a number, a tuple of numbers or one array. To give several
    arrays, it fills those of its caller. Numba runs Python code for each array that it hands back,
    and if Ctrl-C is raised there while it builds a tuple, the interpreter crashes.
    """
    dispatcher: Any = numba.njit(function, nogil=True, **options)
    with suppress(RuntimeError):  # Numba may find no folder that it can write to.
        dispatcher._cache = _ForgivingCache(function)
    return cast(Function, dispatcher)


def inlined(function: Function) -> Function:
    """Let compiled code call `function` at no cost. From Python it stays an ordinary function.

    It counts no references, so it cannot allocate.
    """
    jitable = register_jitable(forceinline=True, error_model="numpy", _nrt=False)
    return cast(Function, jitable(function))
