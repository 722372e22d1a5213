"""Random claims about a generated protocol, and a family of loops that count."""
import random
from itertools import count

from claims import PATTERNS, Assert, Events, Measure, Property
from expressions import apply, between, const, show, var
from families import FAMILIES, enumerate_runs, generate
from model import Field, Loop, Message, Parameter
from scribble import Choice, Continue, Rec, Restart, Scribble, Send, statements

CLAIM_FAMILIES = (*FAMILIES, "counting")
COMPARISONS = ("=", "!=", "<", "<=", ">", ">=")


class Counting:
    """Loops, one within another, whose branches test and change small numbers. About half of them end."""

    def __init__(self, rng):
        self.rng = rng
        self.tags = (f"m{number}" for number in count())

    def send(self, sender, conditions=(), field=None):
        receiver = self.rng.choice([role for role in "ABC" if role != sender])
        fields = (Field(field, "int", tuple(map(const, range(3))), between(0, var(field), 2)),) if field else ()
        return Send(Message(sender, receiver, next(self.tags), fields, tuple(conditions)))

    def change(self, name, names):
        """A new value, and the test that keeps it small."""
        rng, own = self.rng, var(name)
        step = rng.choice((const(1), const(1), const(2), var(rng.choice(names))))
        return rng.choice((
            (apply("+", own, step), apply("<", own, rng.choice((3, 5)))),
            (apply("+", own, 1), apply("<", own, var(rng.choice(names)))),
            (apply("-", own, step), apply(">", own, 0)),
            (apply("-", own, 1), apply(">", own, 0)),
            (apply("/", own, 2), apply(rng.choice((">", ">=")), own, 0)),
            (apply("%", apply("+", own, step), rng.choice((3, 4, 5))), apply("!=", own, rng.randrange(3))),
        ))

    def round(self, loop, names):
        changed = self.rng.choice(loop.names)
        value, test = self.change(changed, names)
        others = [var(name) if self.rng.random() < 0.7 else self.rng.choice((const(3), var(self.rng.choice(names))))
                  for name in loop.names]
        tests = [test]
        if self.rng.random() < 0.3:
            tests.append(apply(self.rng.choice(COMPARISONS), var(self.rng.choice(names)), self.rng.randrange(4)))
        arguments = tuple(value if name == changed else other for name, other in zip(loop.names, others))
        return self.send("A", tests), Continue(loop.name, arguments)

    def loop(self, outer, names):
        rng, depth = self.rng, len(outer)
        loop = Loop(f"L{depth}", tuple(Parameter(f"{letter}{depth}", "int") for letter in "ij"[:rng.choice((1, 2))]))
        arguments = tuple(rng.choice((const(rng.randrange(5)), var(rng.choice(names)))) for _ in loop.names)
        names = [*names, *loop.names]
        opening = [self.send(rng.choice("AB"), field=f"d{depth}")] if rng.random() < 0.6 else []
        names += [f"d{depth}"] * len(opening)
        branches = [self.round(rng.choice([loop, loop, *outer]), names) for _ in range(rng.choice((1, 1, 2)))]
        if not outer and rng.random() < 0.35:
            branches.append((self.send("A"), self.loop([loop], names)))
        return Rec(loop, arguments, (*opening, Choice("A", (*branches, (self.send("A"),)))))

    def protocol(self):
        return Scribble((self.send("A", field="n"), self.loop([], ["n"]), self.send("B")))


def protocol_for(family, seed):
    if family != "counting":
        return generate(family, seed)
    rng = random.Random(f"counting {seed}")
    while True:
        protocol = Counting(rng).protocol()
        if runs := enumerate_runs(protocol):
            return protocol, runs


def numbers_at(edges):
    """The int fields of all these messages, and the loop parameters and fields that all their assertions mention."""
    sorts = {field.name: field.sort for edge in edges for field in edge.message.fields}
    fields = set.intersection(*({field.name for field in edge.message.fields if field.sort == "int"} for edge in edges))
    read = frozenset.intersection(*(edge.message.mentions for edge in edges)) - set(sorts)
    return sorted(fields), sorted(read)


class RandomClaims:
    def __init__(self, rng, protocol, runs):
        self.rng, self.protocol, self.runs = rng, protocol, runs
        self.messages = [edge for edge in runs.automaton.edges if edge.message]
        others = {name for node in runs.steps for name, value in node.values if type(value) is not int}
        self.ints = {name for node in runs.steps for name, _ in node.values} - others
        self.ints -= {each.name for edge in self.messages for each in edge.message.fields if each.sort != "int"}
        self.ints -= {each.name for edge in runs.automaton.edges for loop, _, _ in edge.iterations
                      for each in loop.parameters if each.sort != "int"}

    def condition(self, edges, quantified):
        rng = self.rng
        fields, read = numbers_at(edges)
        if quantified and fields:
            test = apply(rng.choice(("=", "=", "=", "<=", "!=")), var(rng.choice(fields)), var("k"))
            return apply("||", test, apply("!", between(0, var("k"), 1))) if rng.random() < 0.2 else test
        names = fields + [name for name in read if name in self.ints]
        return apply(rng.choice(COMPARISONS), var(rng.choice(names)), rng.randrange(4)) if names else None

    def events(self, quantified):
        items = []
        for edge in self.rng.sample(self.messages, min(len(self.messages), self.rng.choice((1, 1, 1, 2)))):
            tag, sender = edge.message.tag, edge.message.sender if self.rng.random() < 0.3 else None
            alike = [each for each in self.messages
                     if each.message.tag == tag and sender in (None, each.message.sender)]
            plain = not quantified and self.rng.random() < 0.6
            items.append((tag, sender, None if plain else self.condition(alike, quantified)))
        return Events(tuple(items))

    def properties(self):
        for number, pattern in enumerate(PATTERNS):
            quantified = pattern != "ends" and self.rng.random() < 0.25
            yield Property(f"p{number}", pattern, *(self.events(quantified) for _ in range(pattern.count("{}"))),
                           quantified=quantified)

    def written_claims(self):
        """An assert and a measure, where there is a place for them. A restart would copy them."""
        written = list(statements(self.protocol.body)) if isinstance(self.protocol, Scribble) else [Restart("", "")]
        if any(isinstance(each, Restart) for each in written):
            return
        edge = self.rng.choice(self.messages)
        if condition := self.condition([edge], False):
            yield Assert(edge.line, condition)
        entries = [each for edge in self.runs.automaton.edges for each in edge.iterations
                   if self.protocol.text.splitlines()[each.line - 1].lstrip().startswith("rec ")]
        for loop, _, line in self.rng.sample(entries, min(len(entries), 1)):
            names = [each.name for each in loop.parameters if each.sort == "int"]
            if names and all(each.line == line or each.loop.name != loop.name for each in entries):
                self.rng.shuffle(names)
                yield Measure(line, loop.name, tuple(self.rng.choice((var(name), apply("-", 6, var(name))))
                                                     for name in names))


def text_with(protocol, claims):
    """Each claim goes on a line that is there already, so that no line moves."""
    lines = protocol.text.splitlines()
    properties = [claim.text for claim in claims if isinstance(claim, Property)]
    for claim in claims:
        if isinstance(claim, Assert):
            lines[claim.line - 1] += f" assert {show(claim.condition)};"
        elif isinstance(claim, Measure):
            lines[claim.line - 1] = f"{lines[claim.line - 1][:-1]}decreases {', '.join(map(show, claim.terms))} {{"
    if isinstance(protocol, Scribble):
        header = next(index for index, line in enumerate(lines) if line.startswith("global protocol"))
        lines[header] += "".join(f" property {text};" for text in properties)
    else:
        lines[0] += f' properties="{"; ".join(properties)}";'
    return "\n".join(lines) + "\n"


def claims_for(family, seed):
    """A protocol, its runs, and a claim of every sort that it has a place for."""
    protocol, runs = protocol_for(family, seed)
    claims = RandomClaims(random.Random(f"claims {family} {seed}"), protocol, runs)
    return protocol, runs, [*claims.properties(), *claims.written_claims()]
