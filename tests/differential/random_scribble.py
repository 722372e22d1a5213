"""Random Scribble, plain or refined. Most of it is written with some care, so that faults come one at a time."""
from dataclasses import replace
from typing import NamedTuple

from expressions import apply
from model import Loop, Message
from random_data import RandomData
from scribble import Choice, Continue, Rec, Restart, Scribble, Send

TAGS = "abcdefgh"


class Context(NamedTuple):
    active: tuple  # the roles of the last message
    seen: frozenset = frozenset()  # (role, variable) for each variable in scope and each role that has seen it
    loops: tuple = ()
    depth: int = 0
    last: bool = True  # nothing follows this block

    def scope(self, role=None):
        return frozenset(name for who, name in self.seen if role in (None, who))

    def binding(self, names, roles):
        kept = {pair for pair in self.seen if pair[1] not in names}
        return self._replace(seen=frozenset(kept | {(role, name) for role in roles for name in names}))


class RandomScribble(RandomData):
    """Each method that makes statements also returns the context after them, or None if control never gets there."""

    def __init__(self, rng, roles, refined, connected):
        """`connected` is the chance that a sender took part in the message before."""
        super().__init__(rng)
        self.roles = roles
        self.refined = refined
        self.connected = connected
        self.tags = TAGS[:rng.choice((2, 4, 8))]
        self.sorts_of = {tag: self.sorts() if refined else () for tag in TAGS}
        self.budget = rng.randint(4, 11)
        self.loop_count = 0

    def protocol(self):
        body, _ = self.block(Context(tuple(self.roles[:2])), self.rng.randint(2, 4))
        return Scribble(body, self.refined and self.chance(0.06))

    def block(self, context, length):
        block = ()
        for index in range(length):
            if context is None or (block and self.budget <= 0):
                break
            inner = context._replace(last=context.last and index == length - 1)
            statement, after = self.statement(inner)
            block += (statement,)
            context = after and after._replace(loops=context.loops, depth=context.depth, last=context.last)
        return block, context

    def statement(self, context):
        if self.budget > 1 and context.depth < 3:
            if self.chance(0.3):
                return self.choice(context, self.speaker(context))
            if self.chance(0.25 if self.loop_count < 2 else 0.05):
                return self.rec(context)
        return self.send(context, self.message(context, self.speaker(context)))

    def speaker(self, context):
        return self.rng.choice(context.active if self.chance(self.connected) else self.roles)

    def usable(self, context, role):
        return context.scope(role if self.chance(0.8) else None)

    def message(self, context, sender, receiver=None, tag=None):
        receiver = receiver or self.rng.choice([role for role in self.roles if role != sender])
        tag = tag or self.rng.choice(self.tags)
        names = self.names(self.sorts() if self.refined and self.chance(0.05) else self.sorts_of[tag])
        scope = self.usable(context, sender)
        return Message(sender, receiver, tag, self.fields(names, scope), self.conditions(names, scope))

    def send(self, context, message):
        self.budget -= 1
        roles = message.label.roles
        return Send(message), context.binding(message.names, roles)._replace(active=roles)

    def choice(self, context, chooser):
        inner = context._replace(depth=context.depth + 1)
        told = self.rng.sample(self.roles, self.rng.randint(0, 2)) if self.chance(0.4) else []
        results = [self.branch(inner, first, told) for first in self.first_messages(context, chooser)]
        ends = [after for _, after in results if after]
        choice = Choice(chooser, tuple(branch for branch, _ in results))
        if not ends:
            return choice, None
        everywhere = frozenset.intersection(*(end.scope() for end in ends))
        seen = frozenset(pair for end in ends for pair in end.seen if pair[1] in everywhere)
        return choice, self.rng.choice(ends)._replace(seen=seen)

    def first_messages(self, context, chooser):
        first = self.message(context, chooser)
        others = self.rng.sample([tag for tag in TAGS if tag != first.tag], self.rng.choice((1, 1, 1, 2)))
        messages = [first] + [self.message(context, chooser, first.receiver if self.chance(0.75) else None,
                                           tag if self.chance(0.96) else first.tag) for tag in others]
        scope = self.usable(context, chooser)
        if first.fields and self.chance(0.25):
            messages[1] = first  # like labels, told apart by value
            return self.guarded(messages, self.about(first.names[0], scope), scope | set(first.names))
        return self.guarded(messages, self.condition(scope), scope) if scope and self.chance(0.6) else messages

    def guarded(self, messages, guard, scope):
        """The first two messages get guards that usually cover every case."""
        other = apply("!", guard) if self.chance(0.75) else self.condition(scope)
        guards = [(guard,), (other,) if self.chance(0.8) else (), ()]
        return [replace(message, conditions=message.conditions + each) for message, each in zip(messages, guards)]

    def branch(self, context, first, told):
        if self.chance(0.1):
            statement, after = self.silent_opening(context, first)
            return (statement,), after
        statement, after = self.send(context, first)
        block = (statement,)
        for role in told:
            if role not in after.active:
                message = self.message(after, self.speaker(after), role)
                if message.sender != role:
                    statement, after = self.send(after, message)
                    block += (statement,)
        rest, after = self.block(after, self.rng.choice((0, 0, 1, 1, 2)) if self.budget > 0 else 0)
        return self.maybe_jump(block + rest, after, 0.45)

    def silent_opening(self, context, first):
        if context.loops and self.chance(0.4):
            return self.jump(context), None
        if self.chance(0.2):
            return self.choice(context, first.sender)
        return self.rec(context, first.sender)

    def maybe_jump(self, block, context, probability):
        if context and context.loops and self.chance(probability):
            return block + (self.jump(context),), None
        if context and context.last and self.chance(0.04):
            return block + (Restart(*self.rng.choices(self.roles, k=2)),), None
        return block, context

    def jump(self, context):
        loop = context.loops[-1] if self.chance(0.7) else self.rng.choice(context.loops)
        scope = self.usable(context, self.rng.choice(context.active)) | set(loop.names)
        return Continue(loop.name, self.next_arguments(loop, scope))

    def rec(self, context, opener=None):
        self.loop_count += 1
        loop = Loop(f"L{self.loop_count}")
        scope = self.usable(context, context.active[0])
        if self.refined and self.chance(0.8):
            loop = self.loop(loop.name, lambda: self.trackers(context), scope)
        inner = context.binding(loop.names, context.active)
        inner = inner._replace(loops=(*context.loops, loop), depth=context.depth + 1)
        body, after = self.loop_body(inner, opener or self.speaker(context))
        return Rec(loop, self.initial_arguments(loop, scope), body), after

    def trackers(self, context):
        pool = context.active if self.chance(0.8) else self.roles
        return tuple(self.rng.sample(pool, self.rng.choice((0, 1, 1, 2))))

    def loop_body(self, context, opener):
        if self.chance(0.5):
            statement, after = self.choice(context, opener)
            return self.maybe_jump((statement,), after and after._replace(loops=context.loops), 0.15)
        statement, after = self.send(context, self.message(context, opener))
        rest, after = self.block(after, self.rng.randint(0, 2))
        return self.maybe_jump((statement, *rest), after, 0.15 if any(isinstance(s, Choice) for s in rest) else 0.85)
