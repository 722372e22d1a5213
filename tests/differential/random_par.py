"""Random Scribble with `par`. Most arms hang off one hub, as they do in practice."""
from random_data import PAYLOAD_NAMES
from random_scribble import RandomScribble
from scribble import Par


class RandomPar(RandomScribble):
    def __init__(self, rng, roles, refined):
        super().__init__(rng, roles, refined, rng.choice((0.8, 1, 1)))
        self.roles = list(roles)
        self.forks = 0
        self.taken = frozenset()  # names that another arm binds, or may read
        self.centred = self.chance(0.5)  # the first role takes part in every message

    def names(self, sorts, table=PAYLOAD_NAMES):
        return super().names(sorts, {sort: sorted(set(names) - self.taken) or names for sort, names in table.items()})

    def speaker(self, context):
        speaker = super().speaker(context)
        return speaker if speaker in self.roles else self.roles[0]

    def message(self, context, sender, receiver=None, tag=None):
        if self.centred and sender != self.roles[0]:
            receiver = self.roles[0]
        return super().message(context, sender, receiver if receiver in self.roles else None, tag)

    def statement(self, context):
        if len(self.roles) > 2 and self.forks < 2 and self.chance(0.15 if self.forks else 0.5):
            return self.par(context)
        return super().statement(context)

    def casts(self):
        """The roles of each arm. No two arms have two in common."""
        hub, *others = self.roles if self.centred else self.rng.sample(self.roles, len(self.roles))
        others = self.rng.sample(others, len(others))
        if len(others) >= 3 and not self.centred and self.chance(0.5):
            return [(hub, *others[:2]), (hub, *others[2:])] if self.chance(0.6) else [(hub, others[0]), others[1:]]
        return [(hub, other) for other in others[:self.rng.choice((2, 2, 3))]]

    def par(self, context):
        self.forks += 1
        roles, taken, arms, seen = self.roles, self.taken, [], set(context.seen)
        for cast in self.casts():
            self.roles, self.taken = list(cast), taken | {name for _, name in seen}
            self.budget += 1
            inner = context._replace(active=tuple(cast[:2]), loops=(), depth=context.depth + 1, last=False)
            arm, after = self.block(inner, self.rng.choice((1, 1, 2, 2, 3)))
            arms.append(arm)
            seen |= after.seen if after else set()
        self.roles, self.taken = roles, taken
        return Par(tuple(arms)), context._replace(seen=frozenset(seen), active=(cast[0], cast[0]))
