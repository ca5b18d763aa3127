"""The arithmetic allowed in a placeholder, such as ``{R*sin(theta/2)}``; angles in degrees."""

from __future__ import annotations

import ast
import math
import operator
import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from saddlewalk.inputs.text import parse_number, quoted

_Function = Callable[[Mapping[str, float]], float]

FUNCTIONS: dict[str, Callable[[float], float]] = {
    "sin": lambda angle: math.sin(math.radians(angle)),
    "cos": lambda angle: math.cos(math.radians(angle)),
    "tan": lambda angle: math.tan(math.radians(angle)),
    "sqrt": math.sqrt,
}
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_MAX_LENGTH = 200


@dataclass(frozen=True)
class Formula:
    """A number, or arithmetic on the scan variables in ``names``."""

    text: str
    names: frozenset[str]
    function: _Function

    def __call__(self, values: Mapping[str, float]) -> float:
        try:
            result = self.function(values)
        except (ArithmeticError, ValueError):
            result = math.nan
        if not math.isfinite(result):
            raise ValueError(f"{quoted(self.text)} has no finite value. Change it or the scan.")
        return result


def parse_formula(text: str) -> Formula:
    """Read ``1.5``, ``{R}``, ``-{R}`` or ``{R/2}``. The text is walked, never run."""
    if "{" not in text:
        if text.lstrip("+-").isidentifier():
            raise ValueError(f"{quoted(text)} is not a number. A scan variable goes in braces.")
        number = parse_number(text)
        return Formula(text, frozenset(), lambda values: number)
    names: set[str] = set()
    source = re.sub(r"\{([^{}]*)\}", r"(\1)", text).replace("^", "**").strip()
    try:
        if len(source) > _MAX_LENGTH:
            raise SyntaxError
        with warnings.catch_warnings(action="error"):
            function = _function(ast.parse(source, mode="eval").body, names)
    except (SyntaxError, ValueError):
        raise ValueError(
            f"{quoted(text)} cannot be read. A placeholder holds scan variables, numbers with a "
            f"decimal point, + - * / ^ and {', '.join(FUNCTIONS)}, as in {{R*sin(theta/2)}}."
        ) from None
    return Formula(text, frozenset(names), function)


def _function(node: ast.expr, names: set[str]) -> _Function:
    match node:
        case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
            return lambda values: float(number)
        case ast.Name(id=name):
            names.add(name)
            return operator.itemgetter(name)
        case ast.UnaryOp(op=sign, operand=operand) if type(sign) in _OPERATORS:
            inner = _function(operand, names)
            return lambda values: _OPERATORS[type(sign)](inner(values))
        case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _OPERATORS:
            first, second = _function(left, names), _function(right, names)
            return lambda values: _OPERATORS[type(sign)](first(values), second(values))
        case ast.Call(func=ast.Name(id=name), args=[angle], keywords=[]) if name in FUNCTIONS:
            inner = _function(angle, names)
            return lambda values: FUNCTIONS[name](inner(values))
    raise SyntaxError
