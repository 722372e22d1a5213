"""Random Scribble over enums, records, collections, strings and functions. Each protocol has one for its theme.

It also has `let`, fields that are given by expressions, and named updates.
"""
from dataclasses import dataclass, replace

from data_values import COLLECTIONS, DECLARATIONS, LIGHTS, collection, is_map, light, money
from expressions import Expr, apply, const, join, var
from model import Field
from random_data import COMPARISONS, PAYLOAD_NAMES, SORT_OF
from random_scribble import RandomScribble
from scribble import Let, Scribble

FUNCTIONS = ("pick", "code")
THEMES = ("int", "string", "Light", "Money", *COLLECTIONS, *FUNCTIONS)
PATTERNS = ("a*", "a?b", "[ab]{1,2}", "(ab|b)+", ".")


@dataclass(frozen=True)
class WithDeclarations(Scribble):
    @property
    def text(self):
        return super().text + DECLARATIONS


class RandomDataSorts(RandomScribble):
    def __init__(self, rng, roles, theme):
        self.theme = theme
        related = {"Money": ("Light",), "pick": ("bool",), "code": ("bool", "Light"), **COLLECTIONS}.get(theme, ())
        self.main_sorts = [*([] if theme in FUNCTIONS else [theme] * 4), *filter(None, related), "int"]
        super().__init__(rng, roles, True, 1)

    def protocol(self):
        plain = super().protocol()
        return WithDeclarations(plain.body, plain.receiver_validates)

    def statement(self, context):
        if not context.seen or not self.chance(0.15):
            return super().statement(context)
        sort, role = self.sort(), self.rng.choice(context.active)
        name, = self.names([sort])
        return Let(name, sort, self.term(sort, self.usable(context, role))), context.binding([name], [role])

    def jump(self, context):
        jump = super().jump(context)
        loop = next(each for each in context.loops if each.name == jump.name)
        # A parameter that is left out keeps its own value, which its name means only if nothing has bound that since.
        unshadowed = loop.name == f"L{self.loop_count}" and not set(loop.names) & set(PAYLOAD_NAMES["int"])
        return replace(jump, names=loop.names) if self.chance(0.5) and unshadowed else jump

    def fields(self, names, scope):
        return tuple(each._replace(given=each.bound == apply("=", var(each.name), each.candidates[0])
                                   and len(each.candidates) == 1 and self.chance(0.6))
                     for each in super().fields(names, scope))

    def sort(self):
        return self.rng.choice(self.main_sorts)

    def value(self, sort, least=0):
        if sort == "Light":
            return light(self.rng.choice(LIGHTS))
        if sort == "Money":
            return money(self.value("int"), self.value("Light"))
        if sort not in COLLECTIONS:
            return super().literal(sort).args[0]
        key, mapped = COLLECTIONS[sort]
        return collection(sort, [(self.value(key), self.value(mapped)) if is_map(sort) else self.value(key)
                                 for _ in range(self.rng.randint(least, 2))])

    def literal(self, sort):
        """Never an empty collection, whose sort only some places settle."""
        return const(self.value(sort, 1))

    def variables(self, scope, test):
        return [var(name) for name in sorted(scope) if test(SORT_OF[name])]

    def term(self, sort, scope):
        if self.chance(0.3):
            return self.atom(sort, scope)
        if scope and self.chance(0.1):
            return apply("?:", self.condition(scope), self.atom(sort, scope), self.atom(sort, scope))
        found = self.found_in_variables(sort, scope)
        if found and self.chance(0.7):
            return self.rng.choice(found)
        return self.built(sort, scope)

    def found_in_variables(self, sort, scope):
        found = [apply({"int": "amount", "Light": "light"}[sort], record)
                 for record in self.variables(scope, "Money".__eq__) if sort in ("int", "Light")]
        for data in self.variables(scope, COLLECTIONS.__contains__):
            key, mapped = COLLECTIONS[SORT_OF[data.args[0]]]
            found += [apply("size", data)] if sort == "int" else []
            found += [apply("index", data, self.atom(key, scope))] if sort == mapped else []
        if (self.theme, sort) in (("pick", "int"), ("code", "Light")):
            found.append(apply(self.theme, self.atom("bool", scope)))
        return found

    def built(self, sort, scope):
        def atom(of_sort=sort):
            return self.atom(of_sort, scope)

        if sort == "int" and self.chance(0.7 if self.theme == "int" else 0.2):
            return self.rng.choice([
                apply(self.rng.choice(("min", "max")), atom(), atom()), apply("abs", apply("-", atom(), 2)),
                apply("&", atom(), self.rng.choice((1, 2, 5))), apply("**", atom(), 2),
                apply(self.rng.choice(("floor", "ceil", "fee")), atom()),
                Expr("count", (var("q"), apply("..", 0, 2), apply("<", var("q"), atom())))])
        if sort == "string":
            return apply("+", atom(), atom())
        if sort == "Money":
            return apply("Money", self.term("int", scope), atom("Light"))
        if sort not in COLLECTIONS:
            return super().term(sort, scope)
        key, mapped = COLLECTIONS[sort]
        forms = [apply("store", atom(), atom(key), atom(mapped))] if mapped else []
        forms += [apply(sort, atom(key), atom(mapped))] if is_map(sort) else [
            apply("join", atom(), apply(sort, atom(key))), apply("join", atom(), atom())]
        keys = f"set<{key}>"
        forms += [] if sort.startswith("list") else [apply("minus", atom(), apply(keys, atom(key)))]
        forms += [apply("minus", atom(), atom())] if sort == keys else []
        return self.rng.choice(forms)

    def about(self, name, scope):
        sort, subject, others = SORT_OF[name], var(name), scope - {name}
        holders = self.variables(others, lambda other: COLLECTIONS.get(other, (None,))[0] == sort)
        if holders and self.chance(0.6):
            return apply(self.rng.choice(("in", "not in")), subject, self.rng.choice(holders))
        if sort in COLLECTIONS and self.chance(0.85):
            return self.about_collection(subject, sort, others)
        if sort == "Money" and self.chance(0.7):
            return self.test(self.rng.choice((apply("amount", subject), apply("light", subject))), others)
        if sort == "string" and self.chance(0.3):
            return apply("matches", subject, self.rng.choice(PATTERNS))
        if sort == "string" and self.chance(0.7):
            tests = ("startsWith", "endsWith", "contains", "<", ">=")
            return apply(self.rng.choice(tests), *self.rng.sample([subject, self.term(sort, others)], 2))
        if sort == "bool" and self.theme in FUNCTIONS and self.chance(0.7):
            return self.test(apply(self.theme, subject), others)
        if sort == "bool" and others and self.chance(0.3):
            return apply("<=>", subject, self.condition(others))
        return super().about(name, scope)

    def test(self, subject, scope, sort=None):
        sort = sort or ("Light" if subject.op in ("light", "code") else "int")
        return apply(self.rng.choice(COMPARISONS if sort == "int" else ("=", "!=")), subject, self.atom(sort, scope))

    def about_collection(self, subject, sort, scope):
        key, mapped = COLLECTIONS[sort]
        item, each = self.atom(key, scope), var("q")
        body = self.test(apply("index", subject, each), scope, mapped) if is_map(sort) else self.test(each, scope, key)
        forms = [apply(self.rng.choice(("in", "not in")), item, subject), self.test(apply("size", subject), scope),
                 Expr(self.rng.choice(("exists in", "forall in")), (each, subject, body))]
        if mapped:
            there = apply("in", item, subject) if is_map(sort) else apply("<", item, apply("size", subject))
            forms.append(apply("&&", there, self.test(apply("index", subject, item), scope, mapped)))
        else:
            forms.append(apply("subset", *self.rng.sample([subject, self.atom(sort, scope)], 2)))
        return self.rng.choice(forms)

    def field(self, name, scope):
        sort = SORT_OF[name]
        if sort in ("int", "bool", "string") and not (self.theme in FUNCTIONS and self.chance(0.3)):
            return super().field(name, scope)
        if self.chance(0.5):
            value = self.term(sort, scope)
            return Field(name, sort, (value,), apply("=", var(name), value))
        if sort == "Light":
            return Field(name, sort, tuple(const(light(each)) for each in LIGHTS))
        values = tuple(const(self.value(sort)) for _ in range(self.rng.choice((2, 3))))
        return Field(name, sort, values, join("||", [apply("=", var(name), value) for value in values]))

    def initial_arguments(self, loop, scope):
        usual = super().initial_arguments(loop, scope)
        return tuple(const(collection(each.sort, ())) if each.sort in COLLECTIONS and self.chance(0.5) else argument
                     for each, argument in zip(loop.parameters, usual))
