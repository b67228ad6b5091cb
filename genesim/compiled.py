"""Numba compilation, cached on disk so that only the first command pays for it."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function, **options: Any) -> Function:
    """Compile `function` on its first call.

    Numba notices changes to the function's own file only, so keep what it calls in that file.
    """
    try:
        return cast(Function, numba.njit(function, cache=True, nogil=True, **options))
    except RuntimeError:  # Numba found no folder that it may write to
        return cast(Function, numba.njit(function, nogil=True, **options))


def inlined(function: Function) -> Function:
    """Let compiled code call `function` at no cost. From Python it stays an ordinary function.

    It counts no references, so it cannot allocate.
    """
    jitable = register_jitable(forceinline=True, error_model="numpy", _nrt=False)
    return cast(Function, jitable(function))
