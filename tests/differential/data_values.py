"""Enums, records, collections and functions, and what each operator on them means, apart from the checker."""
import math
import re
from contextlib import contextmanager
from fractions import Fraction
from typing import NamedTuple

LIGHTS = ("red", "amber", "green")
DECLARATIONS = """
const TWO = 2;
type Bit = int{0 <= it && it < TWO};
enum Light { red, amber, green }
record Money { amount: int, light: Light }
function fee(n: int): int = n < TWO ? 1 : n - 1;
function pick(b: bool): Bit;
injective function code(b: bool): Light;
"""
# sort: (what `in` looks for, what an index gives)
COLLECTIONS = {"list<int>": ("int", "int"), "set<int>": ("int", None), "set<Light>": ("Light", None),
               "map<int, int>": ("int", "int"), "map<Light, Money>": ("Light", "Money")}
# A name always has the same sort, which is how a report's JSON is read. The last is for loop parameters.
NAMES = {sort: tuple(f"{stem}{index}" for index in (1, 2, 3))
         for sort, stem in zip(("Light", "Money", *COLLECTIONS), ("l", "m", "xs", "ids", "on", "table", "till"))}


class Data(NamedTuple):
    """A member's name, a record's fields, a list's elements, a set's in order, or a map's pairs in order."""
    sort: str
    items: tuple


def light(name):
    return Data("Light", (name,))


def money(amount, colour):
    return Data("Money", (amount, colour))


def is_map(sort):
    return sort.startswith("map")


def collection(sort, items):
    if sort.startswith("list"):
        return Data(sort, tuple(items))
    return Data(sort, tuple(sorted(dict(items).items() if is_map(sort) else set(items))))


def members(data):
    return [item[0] for item in data.items] if is_map(data.sort) else list(data.items)


def entries(data):
    return dict(data.items if is_map(data.sort) else enumerate(data.items))


def item_at(data, index):
    """An index that is not there gives the first value of its sort."""
    return entries(data).get(index, money(0, light(LIGHTS[0])) if COLLECTIONS[data.sort][1] == "Money" else 0)


def stored(data, index, value):
    if is_map(data.sort):
        return collection(data.sort, [*data.items, (index, value)])
    return collection(data.sort, [value if at == index else item for at, item in enumerate(data.items)])


def without(data, removed):
    return collection(data.sort, [item for item, key in zip(data.items, members(data)) if key not in removed.items])


def from_json(sort, value):
    if sort == "Light":
        return light(value)
    if sort == "Money":
        return money(value["amount"], light(value["light"]))
    if sort not in COLLECTIONS:
        return value
    key, mapped = COLLECTIONS[sort]
    return collection(sort, [(from_json(key, item[0]), from_json(mapped, item[1])) if is_map(sort)
                             else from_json(key, item) for item in value])


def decoded(named):
    """A step's payload or parameters."""
    sorts = {name: sort for sort, names in NAMES.items() for name in names}
    return {name: from_json(sorts.get(name), value) for name, value in named.items()}


def show_data(data, show):
    if data.sort == "Light":
        return data.items[0] if data.items[0] == LIGHTS[0] else f"Light.{data.items[0]}"
    if data.sort == "Money":
        return "Money {{ amount: {}, light: {} }}".format(*map(show, data.items))
    inside = ", ".join(": ".join(map(show, item)) if is_map(data.sort) else show(item) for item in data.items)
    return f"[{inside}]" if data.sort.startswith("list") else f"{{{inside}}}"


_results = {}  # of the functions without a body, by name and argument


@contextmanager
def interpreted(results):
    _results.update(results)
    yield
    _results.clear()


def interpretations(name):
    """Every function that fits the declaration."""
    values = (0, 1) if name == "pick" else tuple(map(light, LIGHTS))
    return [{(name, False): first, (name, True): second}
            for first in values for second in values if name == "pick" or first != second]


# operator: (its text, its meaning)
FORMS = {
    "?:": ("({} ? {} : {})", lambda test, first, second: first if test else second),
    "<=>": ("({} <=> {})", lambda a, b: a == b),
    "min": ("min({}, {})", min), "max": ("max({}, {})", max), "abs": ("abs({})", abs),
    "**": ("({} ** {})", pow), "&": ("({} & {})", lambda a, b: a & b),
    "floor": ("floor({} / 2.0)", lambda a: math.floor(Fraction(a, 2))),
    "ceil": ("ceil({} / 2.0)", lambda a: math.ceil(Fraction(a, 2))),
    "startsWith": ("startsWith({}, {})", str.startswith), "endsWith": ("endsWith({}, {})", str.endswith),
    "contains": ("contains({}, {})", lambda text, part: part in text),
    "matches": ("matches({}, {})", lambda text, pattern: bool(re.fullmatch(pattern, text))),
    "Money": ("Money {{ amount: {}, light: {} }}", money),
    "amount": ("{}.amount", lambda record: record.items[0]), "light": ("{}.light", lambda record: record.items[1]),
    "size": ("len({})", lambda data: len(data.items)),
    "in": ("({} in {})", lambda item, data: item in members(data)),
    "not in": ("({} not in {})", lambda item, data: item not in members(data)),
    "index": ("{}[{}]", item_at), "store": ("{}[{} := {}]", stored),
    "join": ("({} + {})", lambda a, b: collection(a.sort, a.items + b.items)), "minus": ("({} - {})", without),
    "subset": ("({} <= {})", lambda a, b: set(a.items) <= set(b.items)),
    "..": ("{}..{}", lambda low, high: collection("set<int>", range(low, high + 1))),
    "fee": ("fee({})", lambda n: 1 if n < 2 else n - 1),
    "pick": ("pick({})", lambda b: _results["pick", b]), "code": ("code({})", lambda b: _results["code", b]),
    **{sort: ("{{{}: {}}}", lambda key, value, sort=sort: collection(sort, [(key, value)])) if is_map(sort)
       else ("[{}]" if sort.startswith("list") else "{{{}}}", lambda item, sort=sort: collection(sort, [item]))
       for sort in COLLECTIONS},
}
FIELDS = ("amount", "light")
# Their arguments are a variable, a collection and a body.
BINDERS = {"exists in": ("(exists {} in {} . {})", any), "forall in": ("(forall {} in {} . {})", all),
           "count": ("count({} in {} . {})", sum)}
