"""Random payloads, assertions and loop parameters over small domains.

A name always has the same sort, and there are few names, so they are often bound again.
"""
from data_values import NAMES
from expressions import apply, between, const, join, quantified, var
from model import Field, Loop, Parameter

PAYLOAD_NAMES = {"int": "xyzuv", "bool": "bc", "string": "st", **{sort: names[:-1] for sort, names in NAMES.items()}}
PARAMETER_NAMES = {"int": "ijkx", "bool": "f", "string": "w", **{sort: names[-1:] for sort, names in NAMES.items()}}
SORT_OF = {name: sort for table in (PAYLOAD_NAMES, PARAMETER_NAMES) for sort in table for name in table[sort]}
WORDS = ("", "a", "b", "ab")
COMPARISONS = ("=", "=", "!=", "<", "<=", ">", ">=")


class RandomData:
    """`scope` is always the set of variables that the result may mention."""

    def __init__(self, rng):
        self.rng = rng

    def chance(self, probability):
        return self.rng.random() < probability

    def sort(self):
        return self.rng.choices(["int", "bool", "string"], [8, 1, 1])[0]

    def sorts(self):
        return tuple(self.sort() for _ in range(self.rng.choices([0, 1, 2], [4, 7, 1])[0]))

    def literal(self, sort):
        return const(self.rng.choice({"int": (0, 0, 1, 1, 2, 3), "bool": (False, True), "string": WORDS}[sort]))

    def atom(self, sort, scope):
        names = sorted(name for name in scope if SORT_OF[name] == sort)
        return var(self.rng.choice(names)) if names and self.chance(0.85) else self.literal(sort)

    def term(self, sort, scope):
        if sort == "bool" and scope and self.chance(0.4):
            return self.condition(scope)
        if sort != "int" or self.chance(0.55):
            return self.atom(sort, scope)
        return self.arithmetic(self.atom("int", scope), scope)

    def arithmetic(self, left, scope):
        op = self.rng.choice("+++--*/%%")
        if op in "/%" and self.chance(0.85):
            return apply(op, left, self.rng.choice((2, 2, 2, 3, 3, -2, 0)))
        return apply(op, left, self.atom("int", scope) if self.chance(0.35) else self.rng.choice((1, 1, 2)))

    def about(self, name, scope):
        """A condition on one variable."""
        sort, subject, others = SORT_OF[name], var(name), scope - {name}
        if sort == "string" and self.chance(0.4):
            sort, subject = "int", apply("len", subject)
        if sort == "bool" and self.chance(0.7):
            return subject if self.chance(0.5) else apply("!", subject)
        if sort != "int":
            return apply(self.rng.choice(("=", "!=")), subject, self.atom(sort, others))
        if self.chance(0.03):
            return quantified("exists", "q", apply("=", subject, apply("*", 2, var("q"))))
        if self.chance(0.02):
            return quantified("forall", "q", apply("!=", subject, apply("+", var("q"), 2)))
        if self.chance(0.2):
            subject = self.arithmetic(subject, others)
        right = self.term("int", others) if self.chance(0.4) else self.literal("int")
        return apply(self.rng.choice(COMPARISONS), subject, right)

    def condition(self, scope):
        first, second = (self.about(self.rng.choice(sorted(scope)), scope) for _ in range(2))
        return apply(self.rng.choice(("||", "||", "&&", "=>")), first, second) if self.chance(0.15) else first

    def field(self, name, scope):
        sort = SORT_OF[name]
        if self.chance(0.45) and any(SORT_OF[other] == sort for other in scope):
            value = self.term(sort, scope)
            return Field(name, sort, (value,), apply("=", var(name), value))
        if sort == "bool":
            return Field(name, sort, (const(False), const(True)))
        if sort == "string":
            words = tuple(map(const, self.rng.sample(WORDS, 2)))
            return Field(name, sort, words, join("||", [apply("=", var(name), word) for word in words]))
        low = self.rng.choice((0, 0, 0, 0, 1, -1))
        high = low + self.rng.choice((1, 1, 2, 2, 3))
        return Field(name, sort, tuple(map(const, range(low, high + 1))), between(low, var(name), high))

    def names(self, sorts, table=PAYLOAD_NAMES):
        """Distinct names of these sorts, or as many as there are."""
        names = []
        for sort in sorts:
            unused = [name for name in table[sort] if name not in names]
            names += self.rng.sample(unused, min(1, len(unused)))
        return names

    def fields(self, names, scope):
        return tuple(self.field(name, scope - set(names)) for name in names)

    def conditions(self, names, scope):
        """Usually none; else one on the payload, or a guard on the past."""
        if names and self.chance(0.2):
            return (self.about(self.rng.choice(names), scope | set(names)),)
        return (self.condition(scope),) if scope and self.chance(0.08) else ()

    def loop(self, name, trackers, scope):
        """`trackers` gives a random tuple of roles each time it is called."""
        names = self.names([self.sort() for _ in range(self.rng.choice((1, 1, 2)))], PARAMETER_NAMES)
        parameters = tuple(Parameter(each, SORT_OF[each], trackers()) for each in names)
        return Loop(name, parameters, self.invariant(names, scope) if self.chance(0.45) else None)

    def invariant(self, names, scope):
        if SORT_OF[names[0]] == "int" and self.chance(0.7):
            return between(self.rng.choice((0, 0, -1)), var(names[0]), self.rng.choice((2, 3, 3, 4)))
        return self.about(self.rng.choice(names), scope | set(names))

    def initial_arguments(self, loop, scope):
        scope = scope - set(loop.names)
        return tuple(self.term(each.sort, scope) if self.chance(0.35) else self.literal(each.sort)
                     for each in loop.parameters)

    def next_arguments(self, loop, scope):
        return tuple(self.update(each, scope) for each in loop.parameters)

    def update(self, parameter, scope):
        old = var(parameter.name)
        if parameter.sort != "int" or self.chance(0.3):
            return self.term(parameter.sort, scope)
        step = apply(self.rng.choice("+++-"), old, self.atom("int", scope) if self.chance(0.25) else 1)
        return self.rng.choice((old, step, step, apply("%", step, self.rng.choice((2, 3, 4)))))
