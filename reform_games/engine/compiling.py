"""How engine code and plug-ins become machine code.

Plug-ins reach a kernel as addresses, so one cached kernel serves them all.
"""

import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from reform_games.errors import InputError
from reform_games.model import plugins

_Function = TypeVar("_Function", bound=Callable[..., Any])

_SOURCES = [*sorted(Path(__file__).parent.glob("*.py")), Path(plugins.__file__)]
_STEPS = [
    text for path in _SOURCES if re.search(b"\n@(step|inlined|pair)", text := path.read_bytes())
]
_STEPS_DIGEST = hashlib.sha256(b"".join(_STEPS)).hexdigest()[:12]


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls: cached, and without the GIL."""
    # Numba's cache would miss a change to a step in another file, but it goes by this name.
    function.__qualname__ += f"_{_STEPS_DIGEST}"
    return cast(_Function, numba.njit(function, cache=True, nogil=True, error_model="numpy"))


def step(function: _Function) -> _Function:
    """Compile a function that only kernels call, and that makes no arrays.

    That lets it skip reference counting, which slows both loops and compilation.
    """
    return _internal(function)


def inlined(function: _Function) -> _Function:
    """Compile a small step into the loops that call it."""
    return _internal(function, forceinline=True)


def vectorised(function: _Function) -> _Function:
    """Compile a step whose arithmetic may be reordered, and that no exact tie depends on."""
    return _internal(function, fastmath=True, forceinline=True)


def _internal(function: _Function, **options: bool) -> _Function:
    plain = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(_Function, numba.njit(function, error_model="numpy", **plain | options))


def address_of(plugin: Callable[..., float], signature: str) -> int:
    return int(_compiled(plugin, signature).address)


@cache
def _compiled(plugin: Callable[..., float], signature: str) -> Any:
    try:
        compiler = numba.cfunc(signature, cache=plugins.is_built_in(plugin), error_model="numpy")
        return compiler(getattr(plugin, "py_func", plugin))
    except (numba.core.errors.NumbaError, TypeError) as error:
        lines = [line for line in str(error).splitlines() if line and "pipeline" not in line]
        raise InputError(
            f"plug-in {plugin.__name__} cannot be compiled as {signature}: {lines[0]}; "
            "use only arithmetic, math and NumPy in it"
        ) from None


def _call(typing_context: Any, address: Any, arguments: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        unpacked = [builder.extract_value(values[1], index) for index in range(len(arguments))]
        prototype = ir.FunctionType(ir.DoubleType(), [value.type for value in unpacked])
        return builder.call(builder.inttoptr(values[0], prototype.as_pointer()), unpacked)

    return numba.float64(address, arguments), generate


def _folded_product(typing_context: Any, left: Any, right: Any) -> Any:
    """The upper half of two words' 128-bit product, exclusive-or its lower half."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        word, wide = ir.IntType(64), ir.IntType(128)
        product = builder.mul(*(builder.zext(value, wide) for value in values))
        return builder.trunc(builder.xor(product, builder.lshr(product, wide(64))), word)

    return numba.uint64(numba.uint64, numba.uint64), generate


folded_product: Callable[[np.uint64, np.uint64], np.uint64] = intrinsic(_folded_product)
call: Callable[[int, tuple[Any, ...]], float] = intrinsic(_call)
