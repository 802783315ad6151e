"""Copies of plug-ins that stand alone, with a fingerprint of all that they use.

A copy holds its own globals, closure and helpers. Numba fixes those when it compiles, so a plug-in
whose global has changed needs a new copy; and a copy pickles whole, for a sweep's workers.
"""

import dis
import hashlib
import secrets
import sys
from collections.abc import Callable, Iterator
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.core.typing.templates import builtin_registry
from numba.extending import is_jitted

from reform_games.errors import notify
from reform_games.model.plugins import is_built_in

# The engine's version covers these, so their names say all there is to say.
_LIBRARIES = {"builtins", "cmath", "math", "numba", "numpy", "operator", "_operator", "scipy"}
_PLAIN = type(None), type(...), bool, int, float, complex, str, bytes
_CODE_PARTS = (
    *("co_code", "co_consts", "co_names", "co_varnames", "co_freevars", "co_cellvars"),
    *("co_argcount", "co_kwonlyargcount", "co_exceptiontable"),
)


class FrozenPlugin(NamedTuple):
    function: Callable[..., float]
    fingerprint: str


_first_seen: dict[str, Callable[..., float]] = {}


class _OpaqueError(Exception):
    """A plug-in uses something whose behaviour cannot be read from it."""


def as_it_stands(plugin: Callable[..., float]) -> Callable[..., float]:
    """The same function object for as long as nothing that the plug-in uses changes."""
    if is_built_in(plugin):
        return plugin
    try:
        frozen = _frozen(plugin)
    except _OpaqueError:
        return plugin
    return _first_seen.setdefault(frozen.fingerprint, frozen.function)


def freeze(plugin: Callable[..., float]) -> FrozenPlugin:
    """One that cannot be seen through gets a fingerprint that will never recur."""
    try:
        return _frozen(plugin)
    except _OpaqueError as error:
        notify(
            f"plug-in {plugin.__name__} uses {error}, in which a change could not be seen, so its "
            "results are never reused; use numbers, tuples, arrays and numba.njit helpers"
        )
        return FrozenPlugin(plugin, secrets.token_hex())


def _frozen(plugin: Callable[..., float]) -> FrozenPlugin:
    freezer = _Freezer()
    copy = freezer.copy(getattr(plugin, "py_func", plugin), None)
    return FrozenPlugin(copy, freezer.digest.hexdigest())


class _Freezer:
    def __init__(self) -> None:
        self.digest = hashlib.sha256()
        self._copies: dict[Any, Any] = {}

    def copy(self, value: Any, attributes: frozenset[str] | None) -> Any:
        """`attributes` are the names that the code using it may look up; None for the plug-in."""
        if type(value) in _PLAIN or isinstance(value, np.dtype | numba.types.Type):
            self._note(value)
        elif isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
            self._note(type(value), value.dtype, value.shape, value.tobytes())
            return value.copy(order="K")
        elif isinstance(value, tuple):
            self._note("tuple", len(value), getattr(value, "_fields", None))
            items = [self.copy(item, attributes) for item in value]
            return getattr(value, "_make", tuple)(items)
        elif isinstance(value, FunctionType) and attributes is None:
            return self._function(value, lambda function: function)
        elif name := _library_name(value):
            self._note("library", name)
        elif isinstance(value, ModuleType):
            return self._module(value, attributes or frozenset())
        else:
            return self._helper(value)
        return value

    def _helper(self, helper: Any) -> Any:
        if is_jitted(helper):
            function, options = helper.py_func, {**helper.targetoptions, "locals": helper.locals}
            signatures = [] if helper._can_compile else helper.nopython_signatures
        else:
            function, options, signatures = helper, _jitable_options(helper), []
        self._note(sorted((key, _steady(value)) for key, value in options.items()), signatures)
        copy = self._function(function, numba.jit(**options))
        if signatures and not copy.signatures:
            for signature in signatures:
                copy.compile(signature)
            copy.disable_compile()
        return copy

    def _function(self, function: FunctionType, wrap: Callable[[Any], Any]) -> Any:
        if function in self._copies:
            self._note("again", list(self._copies).index(function))
            return self._copies[function]
        # Of no module, so that pickle sends the code and not a name to import.
        code, scope = function.__code__, dict[str, Any](__name__=None)
        cells = tuple(CellType() for _ in code.co_freevars)
        copy = FunctionType(code, scope, function.__name__, None, cells)
        attributes = frozenset(_names(code, "LOAD_ATTR", "LOAD_METHOD"))
        copy.__defaults__ = self.copy(function.__defaults__, attributes)
        # Known before its globals are walked, for it may be among them.
        self._copies[function] = wrap(copy)
        self._note(_steady(code))
        for name in sorted(_names(code, "LOAD_GLOBAL") & function.__globals__.keys()):
            self._note(name)
            scope[name] = self.copy(function.__globals__[name], attributes)
        for cell, original in zip(cells, function.__closure__ or (), strict=True):
            cell.cell_contents = self.copy(original.cell_contents, attributes)
        return self._copies[function]

    def _module(self, module: ModuleType, attributes: frozenset[str]) -> ModuleType:
        copy, used = (
            ModuleType(f"<copy of {module.__name__}>"),
            sorted(attributes & vars(module).keys()),
        )
        self._note("module", used)
        for name in used:
            setattr(copy, name, self.copy(getattr(module, name), attributes - {name}))
        return copy

    def _note(self, *facts: object) -> None:
        self.digest.update(ascii(facts).encode())


def _library_name(value: Any) -> str | None:
    if isinstance(value, ModuleType):
        module, name = value.__name__, ""
    else:
        module, name = getattr(value, "__module__", None) or "", getattr(value, "__name__", "")
        if isinstance(value, np.ufunc):
            module = module or "numpy"
        if getattr(sys.modules.get(module), name, None) is not value:
            return None
    return f"{module}.{name}" if module.partition(".")[0] in _LIBRARIES else None


def _jitable_options(helper: Any) -> dict[str, Any]:
    """Under `register_jitable` a function's own code is compiled; under `overload` it is not."""
    for registered, kind in builtin_registry.globals:
        if registered is helper:
            for template in getattr(kind, "templates", ()):
                if template._overload_func.__qualname__.startswith("register_jitable"):
                    return {"nopython": True, **template._jit_options}
    raise _OpaqueError(f"a {type(helper).__name__} {getattr(helper, '__name__', '')}".strip())


def _names(code: CodeType, *operations: str) -> set[str]:
    steps = (step for each in _nested(code) for step in dis.get_instructions(each))
    return {step.argval for step in steps if step.opname in operations}


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _steady(value: Any) -> str:
    """Text without what varies between processes: addresses, paths, lines and a set's order."""
    if isinstance(value, CodeType):
        return f"code{_steady(tuple(getattr(value, part) for part in _CODE_PARTS))}"
    if isinstance(value, set | frozenset):
        return f"{{{', '.join(sorted(map(_steady, value)))}}}"
    return f"({', '.join(map(_steady, value))})" if isinstance(value, tuple) else ascii(value)
