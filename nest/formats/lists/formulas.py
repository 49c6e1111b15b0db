"""Works out the plain arithmetic of formulas that were saved without their values."""

import ast
import operator
import re
from collections.abc import Callable
from typing import Any

LONGEST = 200
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}


def value_of(formula: str, cell_named: Callable[[str], Any]) -> float | None:
    """None unless it has just numbers, cells with numbers, brackets and + - * /."""

    def value(node: ast.expr) -> float:
        match node:
            case ast.BinOp(left, op, right):
                return _OPERATORS[type(op)](value(left), value(right))
            case ast.UnaryOp(op, operand):
                return _OPERATORS[type(op)](value(operand))
            case ast.Constant(number) if isinstance(number, int | float):
                return float(number)
            case ast.Name(name) if type(number := cell_named(name)) in (int, float):
                return float(number)
        raise ValueError

    terms = r"(?:\$?[A-Z]{1,3}\$?\d++(?![(.])|\d++\.?\d*+(?![A-Z])|[-+*/() ])++"
    if len(formula) > LONGEST or not re.fullmatch("=" + terms, formula):
        return None
    try:
        return value(ast.parse(formula[1:].replace("$", "").strip(), mode="eval").body)
    except (ValueError, KeyError, SyntaxError, ArithmeticError, RecursionError):
        return None
