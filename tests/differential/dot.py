"""Generated automata in DOT."""
from dataclasses import dataclass, replace
from functools import cached_property

from expressions import show
from graphs import closure
from model import Automaton, Malformed, spliced, without

FIRST_EDGE_LINE = 3


@dataclass(frozen=True)
class Dot:
    edges: tuple  # each a message or one iteration
    suffix = ".dot"

    @property
    def text(self):
        heads = {edge.target: edge.iterations[0].loop for edge in self.edges if edge.iterations}
        lines = ["digraph P {", "  start -> q0;"]
        lines += [f"  q{edge.source} -> q{edge.target} [label={quoted(label_text(edge))}];" for edge in self.edges]
        for head, loop in heads.items():
            declaration = f"{loop.name} [{', '.join(loop.declarations())}]"
            lines.append(f"  q{head} [rec={quoted(declaration)}];")
        return "\n".join([*lines, "}\n"])

    @cached_property
    def automaton(self):
        automaton = Automaton(numbered(edge, line) for line, edge in enumerate(self.edges, FIRST_EDGE_LINE))
        reached = closure([0], lambda state: (edge.target for edge in automaton.outgoing[state]))
        if not automaton.roles or any(edge.source not in reached for edge in self.edges):
            raise Malformed("a state is cut off")
        return automaton

    def simpler(self):
        """Automata that are one step smaller, not all of them well formed."""
        for index, edge in enumerate(self.edges):
            rest = without(self.edges, index)
            reached = closure([0], lambda state: (each.target for each in rest if each.source == state))
            yield Dot(tuple(each for each in rest if each.source in reached))
            if edge.message:
                yield Dot(tuple(merged(each, *sorted((edge.source, edge.target))) for each in rest))
                for message in edge.message.simpler():
                    yield Dot(spliced(self.edges, index, replace(edge, message=message)))


def numbered(edge, line):
    return replace(edge, line=line, origin=line, iterations=tuple(each._replace(line=line) for each in edge.iterations))


def merged(edge, kept, gone):
    return replace(edge, source=kept if edge.source == gone else edge.source,
                   target=kept if edge.target == gone else edge.target)


def label_text(edge):
    if edge.iterations:
        loop, arguments, _ = edge.iterations[0]
        return f"continue {loop.name} [{', '.join(map(show, arguments))}]"
    message = edge.message
    text = f"{message.sender} -> {message.receiver}: {message.tag}"
    if message.fields:
        return text + message.payload_text()
    return f"{text} {{ {message.assertion_text()} }}" if message.assertion else text


def quoted(text):
    return '"' + text.replace('"', '\\"') + '"'
