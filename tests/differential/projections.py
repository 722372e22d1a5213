"""Compares each role's local machine with the automaton of its concrete views, by walking the two side by side."""
import json
import subprocess
from collections import Counter, defaultdict
from itertools import product

import assertion_text
from compare import MOST_UNKNOWN, Disagreement
from families import enumerate_runs, generate
from graphs import TooLarge, explore
from model import Label
from random_data import WORDS
from runs import Event
from shrinking import shrunk

LONG_RUN = {"automata": 3000, "reordered": 500, "refined": 1000, "asserted": 600, "concurrent": 300}
MOST_PAIRS = 3000
SECONDS = 20  # about one exact machine in a thousand takes longer, and is counted as given up


class WrongMachine(Exception):
    """Its arguments are the sort of fault, and the details."""


def value_of(text, store):
    try:
        return assertion_text.value(assertion_text.read(text), store)
    except (KeyError, SyntaxError) as error:
        raise WrongMachine("has a term that cannot be evaluated", f"{text}: {error!r}") from error


def updated(store, updates):
    return {**store, **{update["name"]: value_of(update["value"], store) for update in updates}}


class Walk:
    """Tries every payload of the views, and others around them, at every pair of a view and a machine's state."""

    def __init__(self, runs, role, machine):
        self.runs, self.role, self.machine = runs, role, machine
        self.views = runs.views[role]
        self.final = runs.automaton.final_states(role)
        self.exact = not machine["approximations"]
        self.sends_too_much = False
        self.taken = set()
        self.outgoing = defaultdict(lambda: defaultdict(list))
        for index, each in enumerate(machine["transitions"]):
            roles = (role, each["peer"]) if each["action"] == "send" else (each["peer"], role)
            label = Label(*roles, each["label"], tuple(field["sort"] for field in each["payload"]))
            self.outgoing[each["from"]][label].append(index)
        seen = {value for moves in self.views.moves for event in moves for value in event.values if type(value) is int}
        self.values = {"int": sorted({near for value in seen | {0, 3} for near in (value - 1, value, value + 1)}),
                       "bool": (False, True), "string": (*WORDS, "other")}
        start = (0, machine["initial"], tuple(sorted(updated({}, machine["initial_updates"]).items())))
        explore([start], self.moves, MOST_PAIRS)

    def moves(self, pair):
        view, state, store = pair
        self.check_state(view, state, dict(store))
        allowed = self.views.moves[view]
        tried = {Event(label, values) for label in self.outgoing[state]
                 for values in product(*(self.values[sort] for sort in label.sorts))}
        for event in sorted(tried | set(allowed)):
            accepting = list(self.accepting(state, dict(store), event))
            where = f"{event} at state {state} with {dict(store)}"
            if len(accepting) > 1:
                raise WrongMachine("is not deterministic", where)
            if event not in allowed:
                if accepting and self.exact:
                    raise WrongMachine("allows too much", where)
                self.sends_too_much |= bool(accepting) and event.label.sender == self.role
            elif not accepting:
                raise WrongMachine("allows too little", where)
            else:
                index, after = accepting[0]
                self.taken.add(index)
                yield event, (allowed[event], self.machine["transitions"][index]["to"], tuple(sorted(after.items())))

    def accepting(self, state, store, event):
        for index in self.outgoing[state].get(event.label, ()):
            transition = self.machine["transitions"][index]
            bound = {**store, **{field["name"]: value for field, value in zip(transition["payload"], event.values)}}
            if value_of(transition["assertion"], bound):
                yield index, updated(bound, transition["updates"])

    def check_state(self, view, state, store):
        possible, local = self.views.possible[view], self.machine["states"][state]
        if self.exact and local["final"] != any(each.state in self.final for each in possible):
            raise WrongMachine("is wrong about a final state", f"state {state} with {store}")
        acting = [dict(each.values) for each in possible
                  if any(step.edge.involves(self.role) for step, _ in self.runs.steps[each])]
        for name, value in updated(store, local["parameters"]).items():
            claimed = any(each["name"] == name for each in local["parameters"])
            if claimed and any(values.get(name, value) != value for values in acting):
                raise WrongMachine("is wrong about a parameter", f"{name} at state {state} with {store}")

    def fewest_states(self):
        """The size of the views' minimal automaton."""
        blocks = [any(each.state in self.final for each in possible) for possible in self.views.possible]
        while True:
            keys = [(block, frozenset((event, blocks[target]) for event, target in moves.items()))
                    for block, moves in zip(blocks, self.views.moves)]
            numbers = {key: number for number, key in enumerate(set(keys))}
            if len(numbers) == len(set(blocks)):
                return len(numbers)
            blocks = [numbers[key] for key in keys]


def compare_role(pavane, protocol, runs, role, precision):
    """The outcomes to count. Raises WrongMachine."""
    def run(*arguments):
        return subprocess.run([pavane, *arguments], input=protocol.text, capture_output=True, text=True, check=False)

    done = run("project", "-", "--role", role, "--format", "json", "--no-check", "--timeout", str(SECONDS), precision)
    if done.returncode == 3:
        return ["given up"]
    if done.returncode != 0:
        raise WrongMachine("was not made", f"exit status {done.returncode}: {done.stderr}")
    machine = json.loads(done.stdout)
    try:
        walk = Walk(runs, role, machine)
    except TooLarge:
        return ["not enumerated"]
    plain = not runs.automaton.heads and not any(
        edge.iterations or edge.message.fields or edge.message.assertion for edge in runs.automaton.edges)
    if plain and len(machine["states"]) != walk.fewest_states():
        raise WrongMachine("is not minimal", f"{len(machine['states'])} states, not {walk.fewest_states()}")
    claims_exact_sends = precision == "--exact" or machine["exact_sends"]
    if walk.sends_too_much and claims_exact_sends and run("check", "-").returncode == 0:
        raise WrongMachine("sends too much in a verified protocol", machine["approximations"][0])
    if precision == "--lenient":
        return [] if walk.exact else ["lenient" if machine["exact_sends"] else "lenient in sends too"]
    idle = len(walk.taken) < len(machine["transitions"])
    return ["exact" if walk.exact else "approximate", *(["with an idle transition"] if idle else [])]


def compare(pavane, protocol, runs):
    """The counts of outcomes, and the first fault if there is one."""
    counts = Counter()
    asserts = any(edge.iterations or edge.message.assertion for edge in runs.automaton.edges)
    for role, precision in product(runs.automaton.roles, ("--exact", "--lenient") if asserts else ("--exact",)):
        try:
            counts.update(compare_role(pavane, protocol, runs, role, precision))
        except WrongMachine as fault:
            return counts, Disagreement("a machine", fault.args[0], f"{role} with {precision}: {fault.args[1]}")
    return counts, None


class ProjectionCampaign:
    def __init__(self, pavane, family, seeds):
        self.pavane, self.family = pavane, family
        self.counts = Counter()  # of machines
        self.findings = []  # (seed, fault)
        for seed in seeds:
            counts, fault = compare(pavane, *generate(family, seed))
            self.counts += counts
            self.findings += [(seed, fault)] if fault else []

    def _findings_of(self, protocols):
        return [(each, fault) for each in protocols
                if (runs := enumerate_runs(each)) and (fault := compare(self.pavane, each, runs)[1])]

    def explanations(self, most):
        for seed, fault in self.findings[:most]:
            protocol, fault = shrunk(generate(self.family, seed)[0], fault, self._findings_of)
            yield (f"{fault.kind} {fault.what}: --only projections --family {self.family} --seed {seed} --count 1\n"
                   f"  {fault.detail}\n{protocol.text}")


def compare_family(arguments, family, seeds, _):
    campaign = ProjectionCampaign(arguments.pavane, family, seeds)
    machines = ", ".join(f"{count} {outcome}" for outcome, count in campaign.counts.most_common())
    summary = f"{len(seeds)} protocols, {len(campaign.findings)} disagreements; machines: {machines}"
    slow = campaign.counts["given up"] > MOST_UNKNOWN * campaign.counts["exact"]
    return ("\n".join([summary, *["too many were given up"] * slow, *campaign.explanations(arguments.show)]),
            len(campaign.findings) + slow)
