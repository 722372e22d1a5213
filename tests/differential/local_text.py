"""A generated protocol as Scribble local protocols, which keep each role's views and where they may end."""
from expressions import show
from scribble import Choice, Continue, Par, Rec, Restart, Send, bracketed, statements


class LocalText:
    """The dialect, and whether a step that the role does not see is written where it need not be, are random."""

    def __init__(self, rng, protocol, may_be_bare):
        self.rng, self.protocol = rng, protocol
        self.dialect = rng.choice(("at", "listed", "self", "bare" if may_be_bare else "at"))
        self.restarts = any(isinstance(each, Restart) for each in statements(protocol.body))

    def text(self, role):
        if self.dialect == "bare" and not self.restarts:
            return "".join(f"{line}\n" for line in self._block(self.protocol.body, role, True, True))
        roles = self.protocol.roles if self.restarts else [role]
        return "".join(f"{line}\n" for each in roles
                       for line in (self._header(each), *self._block(self.protocol.body, each, True, True), "}"))

    def _header(self, role):
        if self.dialect == "self":
            declared = ", ".join(f"{'self' if each == role else 'role'} {each}" for each in self.protocol.roles)
            return f"local protocol P_{role}({declared}) projects P {{"
        unlisted = role if self.dialect == "at" and not self.restarts else None
        declared = ", ".join(f"role {each}" for each in self.protocol.roles if each != unlisted)
        return f"local protocol P at {role}({declared}) {{"

    def _block(self, block, role, guards, last):
        """With `guards`, it is the body of a loop, and keeps its first step so that no round is empty."""
        for statement in block:
            is_last = last and statement is block[-1]
            lines = self._statement(statement, role, guards and statement is block[0], is_last)
            yield from (f"  {line}" for line in lines)
        if last and isinstance(block[-1], Send) and self.rng.random() < 0.3:
            yield self.rng.choice(("  end", "  (end)"))

    def _statement(self, statement, role, guards, last):
        match statement:
            case Send(message) if role in message.label.roles:
                route = f"to {message.receiver}" if message.sender == role else f"from {message.sender}"
                annotation = f" @'{message.assertion_text()}'" if message.assertion and not message.fields else ""
                yield f"{message.tag}{message.payload_text()} {route};{annotation}"
            case Send(message) if message.fields or message.assertion or guards or self.rng.random() < 0.2:
                fields = [field[:2] for field in message.fields] or [(f"unseen{message.sender}", "unit")]
                yield from (f"(silent) {name}({sort});" for name, sort in fields[:-1])
                refinement = f"{{{message.assertion_text()}}}" if message.assertion else ""
                yield f"(silent) {fields[-1][0]}({fields[-1][1]}{refinement});"
            case Choice(chooser, branches):
                named = "self" if chooser == role and self.dialect == "self" else chooser
                for index, branch in enumerate(branches):
                    yield "} or {" if index else f"choice at {named} {{"
                    yield from self._block(branch, role, False, last)
                yield "}"
            case Par(arms):
                for index, arm in enumerate(arms):
                    yield "} and {" if index else "par {"
                    yield from self._block(arm, role, guards, False)
                yield "}"
            case Rec(loop, arguments, body):
                parameters = [f"{text} = {show(value)}" for text, value in zip(loop.declarations(), arguments)]
                yield f"rec {loop.name}{bracketed(parameters)} {{"
                yield from self._block(body, role, True, last)
                yield "}"
            case Continue(name, arguments):
                yield f"continue {name}{bracketed([show(each) for each in arguments])};"
            case Restart():
                callee = f"P_{statement.cast(role)}" if self.dialect == "self" else "P"
                yield f"do {callee}({', '.join(map(statement.cast, self.protocol.roles))});"
