"""Named tuples that kernels hand each other by address.

numba passes a tuple as all the numbers in it: some 300 for one call of the search. Taking them
apart and putting them together again would be half of the code to compile.
"""

from typing import Any, TypeVar

import numba
from numba.core import cgutils, types
from numba.core.imputils import lower_getattr_generic
from numba.core.types.containers import NamedTuple
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, typeof_impl, unbox

Class = TypeVar("Class", bound=type)


class Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"&{target}")


def by_reference(named_tuple: Class) -> Class:
    """Pass a class by address. A kernel can read its fields by name, and do nothing else."""

    def kind_of(value: Any, _: Any) -> Reference:
        return Reference(NamedTuple([*map(numba.typeof, value)], named_tuple))

    typeof_impl.register(named_tuple)(kind_of)
    return named_tuple


@register_model(Reference)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, manager[kind.target].get_value_type().as_pointer())


@unbox(Reference)  # type: ignore[untyped-decorator]
def _unbox(kind: Reference, value: Any, c: Any) -> Any:
    native = c.unbox(kind.target, value)
    address = cgutils.alloca_once_value(c.builder, native.value)
    return NativeValue(address, native.is_error, native.cleanup)


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        return dict(zip(kind.target.fields, kind.target, strict=True)).get(name)


@lower_getattr_generic(Reference)  # type: ignore[untyped-decorator]
def _read(context: Any, builder: Any, kind: Reference, address: Any, name: str) -> Any:
    for argument in builder.function.args:  # no store changes a tuple, so loops read it only once
        if getattr(argument.type, "pointee", None) == address.type.pointee:
            argument.attributes.add("noalias")
            argument.attributes.dereferenceable = context.get_abi_sizeof(address.type.pointee)
    return builder.load(cgutils.gep_inbounds(builder, address, 0, kind.target.fields.index(name)))
