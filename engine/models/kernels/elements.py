"""Reading and writing one element of a contiguous array, in a fifth of the instructions that numba writes for it.

Kernels run no faster for it, but compile sooner. Other indexing, and checked indexing, is left to numba.
"""

from typing import Any

from numba import types
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering


class _Lower(Lower):
    def lower_getitem(self, wanted: Any, expression: Any, array: Any, index: Any, signature: Any) -> Any:
        if (place := self._place(array, index)) is None:
            return super().lower_getitem(wanted, expression, array, index, signature)
        kind = self.typeof(array.name).dtype
        return self.context.cast(self.builder, self.context.unpack_value(self.builder, kind, place), kind, wanted)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> None:
        if (place := self._place(array, index)) is None:
            super().lower_setitem(array, index, value, signature)
        else:
            kind = self.typeof(array.name).dtype
            self.context.pack_value(self.builder, kind, self._cast_var(value, kind), place)

    def _place(self, array: Any, index: Any) -> Any:
        """The element's address; None if that is not what is asked for. A negative index counts from the end."""
        kind, asked, builder = self.typeof(array.name), self.typeof(index.name), self.builder
        parts = list(asked) if isinstance(asked, types.BaseTuple) else [asked]
        if not isinstance(kind, types.Array) or kind.layout != "C" or len(parts) != kind.ndim or not parts:
            return None
        if self.context.enable_boundscheck or any(types.unliteral(part) != types.intp for part in parts):
            return None
        fields, given = self.loadvar(array.name), self.loadvar(index.name)
        position = self.context.data_model_manager[kind].get_field_position
        offset = None
        for axis in range(kind.ndim):
            at = builder.extract_value(given, axis) if isinstance(asked, types.BaseTuple) else given
            size = builder.extract_value(fields, [position("shape"), axis])
            at = builder.add(at, builder.select(builder.icmp_signed("<", at, at.type(0)), size, at.type(0)))
            offset = at if offset is None else builder.add(builder.mul(offset, size), at)
        return builder.gep(builder.extract_value(fields, position("data")), [offset])


@register_pass(mutates_CFG=True, analysis_only=False)
class ShortLowering(NativeLowering):
    _name = __name__  # the engine can be imported under two names, and a pass's must be its own

    @property
    def lowering_class(self) -> type[Lower]:
        return _Lower
