"""Reads the assertions that Pavane prints, so that they can be evaluated without Pavane."""
import json
import re
from functools import lru_cache

from expressions import BINARY, QUANTIFIERS, UNARY, Expr, apply, const, evaluate, var

TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|\w+|=>|<>|<=|>=|&&|\|\||\S')
WITNESSES = range(-12, 13)  # a quantifier that projection leaves is not bounded as a generated one is
COMPARISON_LEVEL = BINARY["="][0]
PREFIX_LEVEL = 1 + max(level for level, _ in BINARY.values())


class Reader:
    def __init__(self, text):
        self.tokens = ["", *("!=" if token == "<>" else token for token in reversed(TOKEN.findall(text)))]

    def take(self, expected=None):
        token = self.tokens.pop()
        if expected not in (None, token):
            raise SyntaxError(f"expected {expected!r}, found {token!r}")
        return token

    def expression(self, least=0):
        left = self.operand()
        while self.tokens[-1] in BINARY and BINARY[self.tokens[-1]][0] >= least:
            op = self.take()
            left = apply(op, left, self.expression(BINARY[op][0] + (op != "=>")))
        return left

    def operand(self):
        token = self.take()
        if token == "(":
            inner = self.expression()
            self.take(")")
            return inner
        if token == "not":
            return apply("!", self.expression(COMPARISON_LEVEL))
        if token == "-":
            return apply("-", 0, self.expression(PREFIX_LEVEL))
        if token == "len":
            return apply("len", self.operand())
        if token in QUANTIFIERS:
            name, *_ = self.take(), self.take(":"), self.take("int"), self.take(".")
            return Expr(token, (var(name), self.expression()))
        if token.isdigit() or token.startswith('"') or token in ("true", "false"):
            return const(json.loads(token))
        if not token.isidentifier():
            raise SyntaxError(f"unexpected {token!r}")
        return var(token)


@lru_cache(maxsize=1 << 12)
def read(text):
    reader = Reader(text)
    expression = reader.expression()
    reader.take("")
    return expression


def value(expression, values):
    op, args = expression
    if op in QUANTIFIERS:
        return QUANTIFIERS[op](value(args[1], {**values, args[0].args[0]: each}) for each in WITNESSES)
    if op in BINARY:
        return BINARY[op][1](value(args[0], values), value(args[1], values))
    return UNARY[op](value(args[0], values)) if op in UNARY else evaluate(expression, values)
