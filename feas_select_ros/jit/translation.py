"""Translates what our loops mostly do into less LLVM code than numba would.

Numba copies an array's description to the stack wherever it is used, and leaves it to LLVM to undo
that. The machine code is as fast either way, but takes longer to make.
"""

from __future__ import annotations

from collections import Counter
from typing import Any

from numba import types
from numba.core import cgutils, ir
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering

if not hasattr(NativeLowering, "lowering_class"):
    raise ImportError("numba translates in another way")


class _Lower(Lower):
    def init(self) -> None:
        super().init()
        self._fixed: dict[str, Any] = {}  # variables that only the first block sets, and once
        if not self.context.enable_nrt:
            counts = Counter(name for block in self.blocks.values() for name in _set_in(block))
            first = _set_in(self.blocks[min(self.blocks)])
            self._fixed = dict.fromkeys(name for name in first if counts[name] == 1)

    def storevar(self, value: Any, name: str, *rest: Any, **named: Any) -> None:
        if name in self._fixed:
            self._fixed[name] = value
        else:
            super().storevar(value, name, *rest, **named)

    def loadvar(self, name: str) -> Any:
        return self._fixed[name] if name in self._fixed else super().loadvar(name)

    def lower_getitem(self, result: Any, expr: Any, array: Any, index: Any, typed: Any) -> Any:
        if (element := self._element(array, index)) is None:
            return super().lower_getitem(result, expr, array, index, typed)
        kind = self.typeof(array.name).dtype
        value = self.context.unpack_value(self.builder, kind, element)
        return self.context.cast(self.builder, value, kind, result)

    def lower_setitem(self, array: Any, index: Any, value: Any, typed: Any) -> Any:
        given = self.typeof(value.name)
        if not _is_number(given) or (element := self._element(array, index)) is None:
            return super().lower_setitem(array, index, value, typed)
        kind = self.typeof(array.name).dtype
        number = self.context.cast(self.builder, self.loadvar(value.name), given, kind)
        return self.context.pack_value(self.builder, kind, number, element)

    def _element(self, array: Any, index: Any) -> Any:
        """The address of `array[index]`, or None unless that is one number."""
        kind, given, builder = self.typeof(array.name), self.typeof(index.name), self.builder
        several = isinstance(given, types.BaseTuple)
        places = list(given) if several else [given]
        if self.context.enable_boundscheck or not (
            isinstance(kind, types.Array)
            and kind.aligned
            and _is_number(kind.dtype)
            and len(places) == kind.ndim
            and all(types.unliteral(place) in types.signed_domain for place in places)
        ):
            return None
        loaded, model = self.loadvar(index.name), self.context.data_model_manager[kind]
        values = cgutils.unpack_tuple(builder, loaded, len(places)) if several else [loaded]
        indices = [
            self.context.cast(builder, value, place, types.intp)
            for value, place in zip(values, places, strict=True)
        ]
        whole = self.loadvar(array.name)

        def lengths(field: str) -> list[Any]:
            position = model.get_field_position(field)
            return [builder.extract_value(whole, (position, k)) for k in range(kind.ndim)]

        data, shape = model.get(builder, whole, "data"), lengths("shape")
        strides = lengths("strides") if kind.layout == "A" else None
        return cgutils.get_item_pointer2(
            self.context, builder, data, shape, strides, kind.layout, indices, wraparound=True
        )

    def lower_binop(self, result: Any, expr: Any, operator: Any) -> Any:
        """For numbers, without numba's search for a special case of a constant operand."""
        typed = self.fndesc.calltypes[expr]
        plain = expr.op == "binop" and operator.__name__ != "pow"
        if not (plain and all(map(_is_number, typed.args))):
            return super().lower_binop(result, expr, operator)
        operands = [
            self.context.cast(self.builder, self.loadvar(given.name), self.typeof(given.name), kind)
            for given, kind in zip((expr.lhs, expr.rhs), typed.args, strict=True)
        ]
        function = self.context.typing_context.resolve_value_type(operator)
        value = self.context.get_function(function, typed)(self.builder, operands)
        return self.context.cast(self.builder, value, typed.return_type, result)


@register_pass(mutates_CFG=True, analysis_only=False)
class Translation(NativeLowering):
    _name = "feas_select_translation"
    lowering_class = _Lower


def _set_in(block: Any) -> list[str]:
    return [assignment.target.name for assignment in block.find_insts(ir.Assign)]


def _is_number(kind: Any) -> bool:
    return isinstance(kind, (types.Number, types.Boolean))
