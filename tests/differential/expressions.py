"""Assertions as trees, with their text and their value. Shares nothing with the checker's terms."""
import operator
from functools import lru_cache
from typing import NamedTuple

from data_values import BINDERS, FIELDS, FORMS, Data, members, show_data

WITNESSES = range(4)  # every generated quantifier is bounded to these


class Expr(NamedTuple):
    op: str
    args: tuple


def var(name):
    return Expr("var", (name,))


def const(value):
    return Expr("const", (value, type(value)))  # with the type, because Python takes True for 1


def apply(op, *args):
    return Expr(op, tuple(arg if isinstance(arg, Expr) else const(arg) for arg in args))


def join(op, parts):
    return parts[0] if len(parts) == 1 else apply(op, join(op, parts[:-1]), parts[-1])


def between(low, term, high):
    return apply("&&", apply("<=", low, term), apply("<=", term, high))


def quantified(quantifier, name, body):
    bounds = between(WITNESSES[0], var(name), WITNESSES[-1])
    return Expr(quantifier, (var(name), apply("&&" if quantifier == "exists" else "=>", bounds, body)))


def remainder(a, b):
    return a % abs(b) if b else a


def quotient(a, b):
    return (a - remainder(a, b)) // b if b else 0


# operator: (how tightly it binds, its meaning)
BINARY = {
    "=>": (1, lambda a, b: b or not a), "||": (2, operator.or_), "&&": (3, operator.and_),
    "=": (4, operator.eq), "!=": (4, operator.ne), "<": (4, operator.lt), "<=": (4, operator.le),
    ">": (4, operator.gt), ">=": (4, operator.ge), "+": (5, operator.add), "-": (5, operator.sub),
    "*": (6, operator.mul), "/": (6, quotient), "%": (6, remainder),
}
TIGHTEST = 7
UNARY = {"!": operator.not_, "len": len}
QUANTIFIERS = {"exists": any, "forall": all}


def evaluate(expr, values):
    op, args = expr
    if op == "var":
        return values[args[0]]
    if op == "const":
        return args[0]
    if op in BINARY:
        return BINARY[op][1](evaluate(args[0], values), evaluate(args[1], values))
    if op in UNARY:
        return UNARY[op](evaluate(args[0], values))
    if op in FORMS:
        return FORMS[op][1](*(evaluate(arg, values) for arg in args))
    if op in BINDERS:
        return BINDERS[op][1](evaluate(args[2], {**values, args[0].args[0]: each})
                              for each in members(evaluate(args[1], values)))
    return QUANTIFIERS[op](evaluate(args[1], {**values, args[0].args[0]: each}) for each in WITNESSES)


@lru_cache(maxsize=1 << 16)
def free(expr):
    op, args = expr
    if op in ("var", "const"):
        return frozenset(args if op == "var" else ())
    if op in QUANTIFIERS or op in BINDERS:
        return free_in(args[1:-1]) | free(args[-1]) - free(args[0])
    return free_in(args)


def reads(expr):
    """The free variables as terms, each with the field that is taken of it, if one is."""
    op, args = expr
    if op == "var" or (op in FIELDS and args[0].op == "var"):
        return {expr}
    return {each for arg in (() if op == "const" else args) for each in reads(arg) if free(each) <= free(expr)}


def free_in(exprs):
    return frozenset().union(*map(free, exprs))


def show(expr, context=0):
    """The text of an expression, with few parentheses, so that the reader's precedence is tested too."""
    op, args = expr
    if op == "var":
        return args[0]
    if op == "const":
        return show_value(args[0])
    if op == "len":
        return f"len({show(args[0])})"
    if op == "!":
        return f"(!({show(args[0])}))"
    if op in QUANTIFIERS:
        return f"({op} {show(args[0])}: int . {show(args[1])})"
    if op in FORMS or op in BINDERS:
        return (FORMS | BINDERS)[op][0].format(*(show(arg, TIGHTEST) for arg in args))
    level = BINARY[op][0]
    chains = op not in ("=>", "=", "!=", "<", "<=", ">", ">=")
    text = f"{show(args[0], level if chains else level + 1)} {op} {show(args[1], level + 1)}"
    return f"({text})" if level < context else text


def show_value(value):
    if isinstance(value, Data):
        return show_data(value, show_value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, str):
        return f'"{value}"'
    return str(value) if value >= 0 else f"({value})"
