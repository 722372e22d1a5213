"""The families of random protocols. A family and a seed always give the same protocol.

    protocol, runs = generate("refined", 7)
    protocol.text, protocol.suffix      # the file
    runs.views["A"].moves               # the deterministic automaton of A's concrete views
"""
import random
from itertools import chain, repeat

from data_faults import reachable, temporally_satisfiable
from graphs import TooLarge
from model import Malformed
from random_automata import RandomAssertions, plain_automaton
from random_par import RandomPar
from random_scribble import RandomScribble
from runs import Runs
from scribble import Par, statements
from system import System

ROLES = "ABCDE"
PATIENCE = 30


def automata(rng):
    """Plain automata in DOT. Like each family, it yields a few candidates."""
    yield plain_automaton(rng, ROLES[:rng.choice((2, 3, 3, 3, 4, 4, 4, 5, 5))])


def reordered(rng):
    """Plain Scribble with enough roles for one message to overtake another."""
    yield RandomScribble(rng, ROLES[:rng.choice((4, 4, 5))], False, rng.choice((0.4, 0.8, 1))).protocol()


def refined(rng):
    """Scribble with payloads, assertions and loop parameters."""
    yield RandomScribble(rng, ROLES[:rng.choice((2, 3, 3, 3, 4, 4))], True, rng.choice((0.7, 1, 1))).protocol()


def concurrent(rng):
    """Scribble with `par`, plain or refined."""
    protocol = RandomPar(rng, ROLES[:rng.choice((3, 3, 4, 4, 5))], rng.random() < 0.6).protocol()
    if any(isinstance(each, Par) for each in statements(protocol.body)):
        yield protocol


def asserted(rng):
    """Asserted automata in DOT."""
    plain = plain_automaton(rng, ROLES[:rng.choice((2, 3, 3, 4))], 8)
    for _ in range(10):
        yield RandomAssertions(rng).decorate(plain)


FAMILIES = {family.__name__: family for family in (automata, reordered, refined, asserted, concurrent)}


def enumerate_runs(protocol, wanted=()):
    """Its runs and views, or None if it is malformed, has too many, or is not as wanted."""
    try:
        runs = Runs(protocol.automaton)
        return runs if all(wish(runs) for wish in wanted) and runs.views and runs.language else None
    except (Malformed, TooLarge):
        return None


def wishes(rng, family):
    """Tests that steer a seed towards a rarer sort of protocol. Left alone, many would die at their second message."""
    if family == "automata":
        return []
    size = rng.choice((4, 8, 12) if family == "reordered" else (4, 10, 16, 24))
    chances = {lambda runs: len(runs.steps) >= size: 1,
               lambda runs: not reachable(runs).faults: 0.6,
               lambda runs: not temporally_satisfiable(runs).faults: 0.5,
               lambda runs: not System(runs).follows_written_order(): 0.5 if family == "reordered" else 0.25}
    if family == "concurrent":
        chances = dict(list(chances.items())[:3])
    return [wish for wish, chance in chances.items() if rng.random() < chance]


def generate(family, seed):
    """A well-formed protocol with a small concrete state space, and its runs."""
    rng = random.Random(f"{family} {seed}")
    wanted = wishes(rng, family)
    candidates = chain.from_iterable(map(FAMILIES[family], repeat(rng)))
    for attempt, protocol in enumerate(candidates):
        if runs := enumerate_runs(protocol, wanted if attempt < PATIENCE else ()):
            return protocol, runs
