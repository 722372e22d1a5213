"""Generated Scribble: its tree, its text, and the automaton that it means."""
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import permutations
from typing import Optional

from expressions import free_in, show, var
from graphs import closure, explore
from model import Automaton, Edge, Iteration, Loop, Malformed, Message, Parameter, spliced, without

MOST_POINTS = 400


# Statements compare by identity, since each has a line of its own. A block is a tuple of them.
@dataclass(frozen=True, eq=False)
class Send:
    message: Message


@dataclass(frozen=True, eq=False)
class Choice:
    chooser: str
    branches: tuple


@dataclass(frozen=True, eq=False)
class Par:
    arms: tuple


@dataclass(frozen=True, eq=False)
class Rec:
    loop: Loop
    arguments: tuple
    body: tuple


@dataclass(frozen=True, eq=False)
class Continue:
    name: str
    arguments: tuple = ()
    names: tuple = ()  # of the parameters, if only those that change are written


@dataclass(frozen=True, eq=False)
class Let:
    name: str
    sort: str
    value: tuple


@dataclass(frozen=True, eq=False)
class Restart:
    """A `do` of the protocol itself, with two roles exchanged (or none, if they are the same)."""
    first: str
    second: str

    def cast(self, role):
        return {self.first: self.second, self.second: self.first}.get(role, role)


@dataclass(frozen=True)
class Scribble:
    body: tuple
    receiver_validates: bool = False
    suffix = ".scr"

    @cached_property
    def roles(self):
        """Those that are declared."""
        return sorted({role for each in statements(self.body) if isinstance(each, Send)
                       for role in each.message.label.roles})

    @cached_property
    def _lines(self):
        """(text, the statement that starts there or None) for each line."""
        pragma = [("(*# ReceiverValidateRefinements #*)", None)] if self.receiver_validates else []
        header = f"global protocol P({', '.join(f'role {role}' for role in self.roles)}) {{"
        return [*pragma, (header, None), *block_lines(self.body, self.roles), ("}", None)]

    @property
    def text(self):
        return "".join(f"{text}\n" for text, _ in self._lines)

    @cached_property
    def automaton(self):
        lines = {statement: number for number, (_, statement) in enumerate(self._lines, 1) if statement}
        return Builder(self, lines).automaton()

    def simpler(self):
        """Protocols that are one step smaller, not all of them well formed."""
        for body in simpler_blocks(self.body):
            yield replace(self, body=body)
        if self.receiver_validates:
            yield replace(self, receiver_validates=False)


def statements(block):
    for statement in block:
        yield statement
        if isinstance(statement, (Choice, Par)):
            for branch in statement.branches if isinstance(statement, Choice) else statement.arms:
                yield from statements(branch)
        elif isinstance(statement, Rec):
            yield from statements(statement.body)


def block_lines(block, roles):
    return [(f"  {text}", owner) for statement in block for text, owner in statement_lines(statement, roles)]


def statement_lines(statement, roles):
    match statement:
        case Send(message):
            text = "" if message.has_refinement else message.assertion_text()
            annotation = f" @'{text}'" if text else ""
            route = f"from {message.sender} to {message.receiver}"
            yield f"{message.tag}{message.payload_text()} {route};{annotation}", statement
        case Choice(chooser, branches):
            for index, branch in enumerate(branches):
                yield ("} or {", None) if index else (f"choice at {chooser} {{", statement)
                yield from block_lines(branch, roles)
            yield "}", None
        case Par(arms):
            for index, arm in enumerate(arms):
                yield ("} and {", None) if index else ("par {", statement)
                yield from block_lines(arm, roles)
            yield "}", None
        case Rec(loop, arguments, body):
            parameters = [f"{text} = {show(value)}" for text, value in zip(loop.declarations(), arguments)]
            yield f"rec {loop.name}{bracketed(parameters)} {{", statement
            yield from block_lines(body, roles)
            yield "}", None
        case Continue(name, arguments, names):
            changes = [f"{each} := {show(value)}" for each, value in zip(names, arguments) if value != var(each)]
            yield f"continue {name}{bracketed(changes or [show(each) for each in arguments])};", statement
        case Let(name, _, value):
            yield f"let {name} = {show(value)};", statement
        case Restart():
            yield f"do P({', '.join(map(statement.cast, roles))});", statement


def bracketed(texts):
    return f" [{', '.join(texts)}]" if texts else ""


def simpler_blocks(block):
    for index, statement in enumerate(block):
        yield without(block, index)
        for replacement in simpler_statements(statement):
            yield spliced(block, index, *replacement)


def simpler_statements(statement):
    match statement:
        case Send(message):
            yield from ([Send(each)] for each in message.simpler())
        case Choice(chooser, branches):
            yield from branches
            for index, branch in enumerate(branches):
                if len(branches) > 2:
                    yield [Choice(chooser, without(branches, index))]
                yield from ([Choice(chooser, spliced(branches, index, each))] for each in simpler_blocks(branch))
        case Par(arms):
            yield from arms
            for index, arm in enumerate(arms):
                if len(arms) > 2:
                    yield [Par(without(arms, index))]
                yield from ([Par(spliced(arms, index, each))] for each in simpler_blocks(arm))
        case Rec(loop, arguments, body):
            yield body
            yield from ([Rec(each, arguments, body)] for each in loop.simpler())
            yield from ([Rec(loop, arguments, each)] for each in simpler_blocks(body))


@dataclass(eq=False)
class Point:
    """A program point: a message, a choice, a jump (with or without an iteration), or the end."""
    following: list = field(default_factory=list)
    line: int = 0
    message: Optional[Message] = None
    chooser: Optional[str] = None
    iteration: Optional[Iteration] = None
    arms: tuple = ()  # where each starts, if it is a `par`

    def settled(self):
        """The first point from here at which something happens."""
        if self.arms:
            return Together(tuple(arm.settled() for arm in self.arms), self).settled()
        silent = self.following and not (self.message or self.chooser or self.iteration)
        return self.following[0].settled() if silent else self

    def check_guarded(self, passed=()):
        if self in passed:
            raise Malformed("a loop has no message")
        for point in () if self.message else self.arms or self.following:
            point.check_guarded((*passed, self))

    def offers(self, iterations=(), passed=()):
        """(iterations on the way, point) for each message that can come first."""
        if self.message:
            return [(iterations, self)]
        if self.arms:
            raise Malformed("a branch opens with par")
        if self in passed or not self.following:
            raise Malformed("a loop or a branch has no message")
        iterations += (self.iteration,) if self.iteration else ()
        return [offer for point in self.following for offer in point.offers(iterations, (*passed, self))]


@dataclass(frozen=True)
class Together:
    """Where each arm of a `par` is."""
    cursors: tuple
    par: Point
    line = 0

    def settled(self):
        return self if any(map(moves_from, self.cursors)) else self.par.following[0].settled()


def moves_from(point):
    """((iterations, the point of the message or iteration, the line of its place), the next point)"""
    if isinstance(point, Together):
        moves = [(move, Together(spliced(point.cursors, index, target), point.par))
                 for index, cursor in enumerate(point.cursors) for move, target in moves_from(cursor)]
        silent = [each for each in moves if not each[0][1].message]
        return [(move, target.settled()) for move, target in silent[:1] or moves]
    if point.iteration:
        return [(((point.iteration,), point, point.line), point.following[0].settled())]
    offers = point.offers() if point.following else []
    return [((*offer, point.line), offer[1].following[0].settled()) for offer in offers]


def names_in(block):
    """(those that it binds, those that it reads)"""
    bound, read = set(), set()
    for each in statements(block):
        if isinstance(each, Send):
            bound |= set(each.message.names)
            read |= each.message.mentions
        elif isinstance(each, (Rec, Continue)):
            read |= free_in(each.arguments)
        if isinstance(each, Rec):
            bound |= set(each.loop.names)
            read |= free_in([each.loop.invariant] if each.loop.invariant else [])
    return bound, read


def check_arms(arms):
    for one, other in permutations(arms, 2):
        pairs = [{frozenset(each.message.label.roles) for each in statements(arm) if isinstance(each, Send)}
                 for arm in (one, other)]
        if pairs[0] & pairs[1] or names_in(one)[0] & set.union(*names_in(other)):
            raise Malformed("two arms share a pair of roles, or a name")


class Builder:
    def __init__(self, protocol, lines):
        self.protocol = protocol
        self.lines = lines
        self.end = Point()
        self.starts = {}  # by who plays each declared role
        self.written = []

    def automaton(self):
        start = self.start(tuple(self.protocol.roles))
        self.validate(start)
        graph = explore([start.settled()], moves_from, MOST_POINTS)
        number = {point: index for index, point in enumerate(graph)}
        edges = [Edge(number[point], number[target], via.message, iterations, via.line, via, place)
                 for point, moves in graph.items() for (iterations, via, place), target in moves]
        return Automaton(edges, {number[point]: point.line for point in graph}, True, self.protocol.receiver_validates,
                         self.arms_by_line())

    def arms_by_line(self):
        arms = {}
        for par in statements(self.protocol.body):
            for index, arm in enumerate(par.arms if isinstance(par, Par) else ()):
                for statement in statements(arm):
                    arms.setdefault(self.lines[statement], {})[par] = index
        return arms

    def validate(self, start):
        if not closure([start], lambda point: [*point.following, *point.arms]).issuperset(self.written):
            raise Malformed("a statement follows one that never ends")
        for point in [start, *self.written]:
            point.check_guarded()
        for point in self.written:
            if point.chooser and {first.message.sender for _, first in point.offers()} != {point.chooser}:
                raise Malformed("a branch does not start with the chooser")

    def start(self, actors):
        if actors not in self.starts:
            self.starts[actors] = point = Point()
            point.following.append(self.block(self.protocol.body, self.end, {}, dict(zip(self.protocol.roles, actors))))
        return self.starts[actors]

    def block(self, block, after, loops, cast):
        if not block:
            raise Malformed("an empty block")
        for statement in reversed(block):
            try:
                after = self.statement(statement, after, loops, cast)
            except KeyError as name:
                raise Malformed(f"{name} is not declared") from None
            after.line = self.lines[statement]
            self.written.append(after)
        return after

    def statement(self, statement, after, loops, cast):
        match statement:
            case Send(message):
                played = replace(message, sender=cast[message.sender], receiver=cast[message.receiver])
                return Point([after], message=played)
            case Choice(chooser, branches):
                return Point([self.block(branch, after, loops, cast) for branch in branches], chooser=cast[chooser])
            case Par(arms):
                check_arms(arms)
                return Point([after], arms=tuple(self.block(arm, Point(), {}, cast) for arm in arms))
            case Rec(loop, _, body):
                loop = loop._replace(parameters=tuple(each._replace(trackers=tuple(cast[r] for r in each.trackers))
                                                      for each in loop.parameters))
                head = Point()
                head.following.append(self.block(body, after, {**loops, loop.name: (loop, head)}, cast))
                return self.jump(statement, loop, head)
            case Continue(name):
                return self.jump(statement, *loops[name])
            case Let(name, sort, value):
                once = Loop(f"let {name}", (Parameter(name, sort),))
                return Point([after], iteration=Iteration(once, (value,), self.lines[statement]))
            case Restart() if after is self.end:
                return Point([self.start(tuple(cast[statement.cast(role)] for role in self.protocol.roles))])
        raise Malformed("a recursive do that is not in tail position")

    def jump(self, statement, loop, head):
        iteration = Iteration(loop, statement.arguments, self.lines[statement])
        return Point([head], iteration=iteration if loop.parameters else None)
