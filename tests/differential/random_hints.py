"""A guessing game, whose guesser can infer so much of a hidden number that its machine is lenient."""
from expressions import apply, between, const, var
from families import enumerate_runs
from model import Field, Loop, Message, Parameter
from scribble import Choice, Continue, Rec, Scribble, Send


def guessing_game(rng):
    top = rng.randint(4, 8)

    def number(name):
        return (Field(name, "int", tuple(map(const, range(top + 1))), between(0, var(name), top)),)

    def hint(tag, comparison, *rest):
        return (Send(Message("B", "C", tag, (), (apply(comparison, var("y"), var("x")),))), *rest)

    loop = Loop("L", (Parameter("i", "int", ("C",)),) if rng.random() < 0.5 else ())
    again = (var("y"),) if loop.parameters else ()
    guess = Message("C", "B", "guess", number("y"), (apply("!=", var("y"), var("i")),) if loop.parameters else ())
    hints = Choice("B", (hint("up", "<", Continue("L", again)), hint("down", ">", Continue("L", again)),
                         hint("found", "=")))
    return Scribble((Send(Message("A", "B", "hide", number("x"))),
                     Rec(loop, (const(-1),) if loop.parameters else (), (Send(guess), hints))))


def small_game(rng):
    """One that can be enumerated, and its runs."""
    while True:
        game = guessing_game(rng)
        if runs := enumerate_runs(game):
            return game, runs
