"""Compares `diff` and `conform` with the enumerated views of a random protocol and of a random edit of it, and with
their roles run over a network."""
import json
import random
import subprocess
import tempfile
import time
from collections import Counter
from dataclasses import replace
from itertools import islice
from pathlib import Path

from compare import MOST_UNKNOWN
from dot import Dot
from early_messages import eager_endpoint, machine_text, takes_too_early
from expressions import apply, var
from families import FAMILIES, enumerate_runs, generate
from graphs import TooLarge, explore
from local_text import LocalText
from model import Edge, Malformed, Message
from projections import SECONDS
from queues import NETWORKS
from random_hints import small_game
from rules import uses_in
from scribble import Choice, Rec, Send, statements
from traces import events_of

MOST_PAIRS = 5000
LONG_RUN = {**dict.fromkeys(FAMILIES, 200), "hinting": 60}


def edited_message(rng, message):
    numbers = [field.name for field in message.fields if field.sort == "int"]
    if numbers and rng.random() < 0.7:
        test = apply(rng.choice(("!=", "<=", ">=")), var(rng.choice(numbers)), rng.randrange(3))
        return replace(message, conditions=(*message.conditions, test))
    return replace(message, tag=rng.choice("abcxyz"))


def edited_block(rng, block):
    index = rng.randrange(len(block))
    match statement := block[index]:
        case Send(message) if index + 1 < len(block) and rng.random() < 0.2:
            return (*block[:index], block[index + 1], statement, *block[index + 2:])
        case Send(message):
            statement = Send(edited_message(rng, message))
        case Choice(chooser, branches):
            which = rng.randrange(len(branches))
            statement = Choice(chooser, (*branches[:which], edited_block(rng, branches[which]), *branches[which + 1:]))
        case Rec(loop, arguments, body):
            statement = Rec(loop, arguments, edited_block(rng, body))
    return (*block[:index], statement, *block[index + 1:])


def with_short_cut(rng, protocol):
    """With another way to a message, which the receiver of an earlier one is not told of."""
    def skip(first, then):
        return Message(first.sender, rng.choice(sorted(set(then.label.roles) - set(first.label.roles))), "skip")
    if isinstance(protocol, Dot):
        first = rng.choice([edge for edge in protocol.edges if edge.message])
        then = rng.choice([edge for edge in protocol.edges if edge.message and edge.source == first.target])
        return Dot((*protocol.edges, Edge(first.source, then.source, skip(first.message, then.message))))
    body = protocol.body
    index = rng.choice([index for index, each in enumerate(body) if isinstance(each, Send)])
    first = body[index].message
    then = rng.choice([each.message for each in statements(body[index + 1:]) if isinstance(each, Send)
                       and each.message.receiver == first.receiver])
    short_cut = (Send(skip(first, then)), Send(then))
    return replace(protocol, body=(*body[:index], Choice(first.sender, (body[index:], short_cut))))


def edit_of(rng, protocol):
    """With a part dropped, a short cut added, or a message narrowed, renamed or moved."""
    if rng.random() < 0.3:
        return with_short_cut(rng, protocol)
    if rng.random() < 0.5:
        return rng.choice(list(islice(protocol.simpler(), 200)))
    if not isinstance(protocol, Dot):
        return replace(protocol, body=edited_block(rng, protocol.body))
    chosen = rng.choice([edge for edge in protocol.edges if edge.message])
    return Dot(tuple(replace(edge, message=edited_message(rng, edge.message)) if edge is chosen else edge
                     for edge in protocol.edges))


def versions_for(family, seed):
    """[(protocol, runs)], old and new. Either may be the edit, so that parts come as well as go."""
    rng = random.Random(f"versions {family} {seed}")
    first = small_game(rng) if family == "hinting" else generate(family, seed)
    for _ in range(30):
        try:
            other = edit_of(rng, first[0])
        except (Malformed, IndexError):
            continue
        if runs := enumerate_runs(other):
            return rng.sample([first, (other, runs)], 2)
    return [first, first]


class Views:
    def __init__(self, runs, role):
        self.role, self.observer, self.ends = role, runs.views[role], runs.automaton.final_states(role)

    def sends(self, view):
        return {event for event in self.observer.moves[view] if event.label.sender == self.role}

    def receives(self, view):
        return set(self.observer.moves[view]) - self.sends(view)

    def is_final(self, view):
        return any(each.state in self.ends for each in self.observer.possible[view])


def breaks_at(old, new, before, after):
    return (not old.sends(before) <= new.sends(after) or not new.receives(after) <= old.receives(before)
            or bool(new.sends(after) and not old.sends(before)) or (new.is_final(after) and not old.is_final(before)))


def common_views(old, new):
    def moves(pair):
        first, second = old.observer.moves[pair[0]], new.observer.moves[pair[1]]
        return [(event, (first[event], second[event])) for event in first if event in second]
    return explore([(0, 0)], moves, MOST_PAIRS)


def is_compatible(old, new):
    return not any(breaks_at(old, new, *pair) for pair in common_views(old, new))


def shows_a_break(old, new, trace):
    """The last message of the role's may itself be the one that breaks."""
    view = [event for event in events_of(trace) if old.role in event.label.roles]
    pairs = [(old.observer.after(events), new.observer.after(events)) for events in (view, view[:-1])]
    return any(None not in pair and breaks_at(old, new, *pair) for pair in pairs)


def over_queues(report, role):
    return next((each for each in report.get("obligations", []) if each["id"].startswith(f"compatible:{role} ")), None)


class VersionCampaign:
    def __init__(self, pavane):
        self.pavane = pavane
        self.counts = Counter()  # by command and verdict
        self.findings = []
        self.uses = Counter()  # of the proof rules

    def run(self, family, seeds):
        for seed in seeds:
            (old, old_runs), (new, new_runs) = versions_for(family, seed)
            with tempfile.TemporaryDirectory() as folder:
                paths = [Path(folder, name + old.suffix) for name in ("old", "new")]
                paths[0].write_text(old.text)
                paths[1].write_text(new.text)
                try:
                    faults = list(self._faults(paths, old, old_runs, new_runs, seed))
                except TooLarge:
                    continue
            self.findings += [f"--only versions --family {family} --seed {seed} --count 1\n  {fault}\n"
                              f"{old.text}{new.text}" for fault in faults[:1]]

    def _pavane(self, *arguments):
        return subprocess.run([self.pavane, *map(str, arguments), "--timeout", str(SECONDS)], capture_output=True,
                              text=True, check=False)

    def _report(self, *arguments, network="synchronous"):
        done = self._pavane(*arguments, "--format", "json", "--network", network, "--rules")
        self.uses.update(uses_in(done.stderr))
        return next(iter(json.loads(done.stdout or "{}").get("protocols", [])), {"trouble": done.stdout + done.stderr})

    def _faults(self, paths, old, old_runs, new_runs, seed):
        rng = random.Random(seed)
        roles = sorted(set(old_runs.automaton.roles) & set(new_runs.automaton.roles))
        views = {role: (Views(old_runs, role), Views(new_runs, role)) for role in roles}
        start = time.monotonic()
        report = self._report("diff", *paths)
        cut_off = time.monotonic() - start >= SECONDS
        for role in roles:
            yield from self._judge("diff", report, *views[role])
        for role in report.get("upgrades", {}).get("needed", []):
            goes_first = role in report["upgrades"]["first"]
            if cut_off and not goes_first:  # the list has only what was proved
                self.counts["upgrade", "unknown"] += 1
            elif goes_first != is_compatible(*reversed(views[role])):
                yield f"diff is wrong about whether {role} can be upgraded first"
        if roles:
            role, form = roles[seed % len(roles)], ("json", "dot")[seed // 2 % 2]
            machine = paths[0].with_name(f"machine.{form}")
            done = self._pavane("project", paths[0], "--role", role, "--exact", "--no-check", "--format", form)
            machine.write_text(done.stdout)
            if not done.stderr:
                yield from self._judge("conform", self._report("conform", paths[1], machine), *views[role])
        if roles and not isinstance(old, Dot):
            role, local = rng.choice(roles), paths[0].with_name("local.scr")
            local.write_text(LocalText(rng, old, set(old.roles) <= set(roles)).text(role))
            report = self._report("conform", paths[1], local, "--role", role)
            yield from (f"{fault}\n{local.read_text()}" for fault in self._judge("local", report, *views[role]))
        yield from self._faults_over_queues(rng, paths, new_runs, views)

    def _faults_over_queues(self, rng, paths, runs, views):
        network = rng.choice(sorted(NETWORKS))
        report = self._report("diff", *paths, network=network)
        for role, (old, new) in views.items():
            if is_compatible(old, new) and any(old.receives(before) - new.receives(after)
                                               for before, after in common_views(old, new)):
                yield from self._judge_early("diff early", report, runs, role, old.observer.moves, network)
            elif (found := over_queues(report, role)) and found["verdict"] == "fails":
                yield f"diff finds an early message for {role}, which accepts no more than it did"
        new = Views(runs, rng.choice(runs.automaton.roles))
        if endpoint := eager_endpoint(rng, new):
            machine = paths[0].with_name("eager.json")
            machine.write_text(machine_text(new, endpoint))
            report = self._report("conform", paths[1], machine, network=network)
            yield from (f"{fault}\n{machine.read_text()}"
                        for fault in self._judge_early("conform early", report, runs, new.role, endpoint, network))

    def _judge_early(self, command, report, runs, role, endpoint, network):
        found = over_queues(report, role)
        if not found:
            if not any(each["verdict"] == "unknown" for each in report.get("obligations", [])):
                yield f"{command} says nothing of {role} over {network}: {report}"
            return
        shown = events_of(found["traces"][0]) if found["verdict"] == "fails" else None
        early = takes_too_early(runs, role, endpoint, network, shown)
        in_bounds = early is None and found["verdict"] == "holds"
        self.counts[command, "holds in bounds" if in_bounds else found["verdict"]] += 1
        if found["verdict"] == "holds" and early:
            yield f"{command} is wrong about {role} over {network}: {found['message']}"
        elif shown and (not early or runs.language.after(shown) is None):
            yield f"the run of {command} for {role} over {network} shows no early message: {found['message']}"

    def _judge(self, command, report, old, new):
        found = next((each for each in report.get("obligations", []) if each["id"] == f"compatible:{old.role}"), None)
        if not found:
            yield f"{command} says nothing of {old.role}: {report}"
            return
        self.counts[command, found["verdict"]] += 1
        if found["verdict"] not in ("unknown", "holds" if is_compatible(old, new) else "fails"):
            yield f"{command} is wrong about {old.role}: {found['message']}"
        elif found["verdict"] == "fails" and not shows_a_break(old, new, found["traces"][0]):
            yield f"the run of {command} for {old.role} shows no break: {found['message']}"

    def share_unknown(self):
        return sum(count for (_, verdict), count in self.counts.items() if verdict == "unknown") / self.counts.total()


def compare_family(arguments, family, seeds, rules):
    campaign = VersionCampaign(arguments.pavane)
    campaign.run(family, seeds)
    rules.note(campaign.uses)
    vague = bool(campaign.counts) and campaign.share_unknown() >= MOST_UNKNOWN
    counts = ", ".join(f"{command} {verdict} {count}" for (command, verdict), count in sorted(campaign.counts.items()))
    summary = f"{len(seeds)} pairs, {len(campaign.findings)} disagreements; {counts}"
    return ("\n".join([summary, *["too many are unknown"] * vague, *campaign.findings[:arguments.show]]),
            len(campaign.findings) + vague)
