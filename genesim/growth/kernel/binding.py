# mypy: disable-error-code="misc, untyped-decorator"
"""What Numba must be taught before it can compile a rule."""

import inspect
from collections.abc import Callable
from numbers import Integral
from typing import Any, TypeVar

from numba import extending, types
from numba.core import cgutils

from genesim.network.schema import Ids

Class = TypeVar("Class", bound=type)


def compilable(wrapper: Class) -> Class:
    """Let compiled code call `wrapper(state)` and the public methods of the result.

    Unlike a jitclass the object lives on the stack, and code that uses it can be cached.
    """

    class WrapperType(types.Type):
        def __init__(self, state: Any) -> None:
            self.state = state
            super().__init__(name=wrapper.__name__)

    @extending.register_model(WrapperType)
    class WrapperModel(extending.models.StructModel):
        def __init__(self, models: Any, wrapper_type: Any) -> None:
            super().__init__(models, wrapper_type, [("state", wrapper_type.state)])

    @extending.lower_builtin(wrapper, types.BaseTuple)
    def construct(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        made = cgutils.create_struct_proxy(signature.return_type)(context, builder)
        made.state = _disown(context, builder, signature.args[0], arguments[0])
        return made._getvalue()

    extending.type_callable(wrapper)(lambda _: lambda state: WrapperType(state))
    extending.make_attribute_wrapper(WrapperType, "state", "state")
    for name, method in vars(wrapper).items():
        if not name.startswith("_"):
            # Numba lets only code that counts references return an array.
            options = {"forceinline": True, "_nrt": method.__annotations__["return"] is Ids}
            extending.overload_method(WrapperType, name, jit_options=options)(_overload_for(method))
    return wrapper


def _disown(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """Take the owner from the arrays in `value`, so that no time goes into counting references.

    That is safe because Python holds the state for as long as compiled code runs.
    """
    if isinstance(kind, types.BaseTuple):
        members = zip(kind, cgutils.unpack_tuple(builder, value), strict=True)
        disowned = [_disown(context, builder, *member) for member in members]
        return context.make_tuple(builder, kind, disowned)
    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder, value)
        array.meminfo = cgutils.get_null_value(array.meminfo.type)
        return array._getvalue()
    return value


def _overload_for(method: Callable[..., Any]) -> Callable[..., Any]:
    """Numba asks for a function with the method's signature that returns the method."""

    def choose(*_: Any, **__: Any) -> Callable[..., Any]:
        return method

    choose.__signature__ = inspect.signature(method)  # type: ignore[attr-defined]
    return choose


def read_only(view: Ids) -> Ids:
    """Keep a rule from sorting or shuffling the kernel's own arrays."""
    view.flags.writeable = False
    return view


@extending.type_callable(read_only)
def _type_of_read_only(_: Any) -> Any:
    return lambda view: view.copy(readonly=True)


@extending.lower_builtin(read_only, types.Array)
def _compiled_read_only(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _disown(context, builder, signature.return_type, arguments[0])


def require_id(gene: object) -> None:
    if isinstance(gene, bool) or not isinstance(gene, Integral) or abs(int(gene)) >= 2**63:
        raise TypeError(f"named gene {gene!r}, but a gene is a whole-number id")


@extending.overload(require_id, strict=False, jit_options={"forceinline": True})
def _compiled_require_id(gene: Any) -> Any:
    """Any other type does not compile, and so meets the check in Python."""
    return (lambda gene: None) if isinstance(gene, types.Integer) else None
