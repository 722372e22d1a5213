"""One role's endpoint among the other roles of a protocol, over a network, in every order."""
import json

from expressions import show_value
from model import spliced
from queues import Simulation
from system import System

MOST_MACHINE_MOVES = 60
MOST_STATES = 300


def takes_too_early(runs, role, endpoint, network, run=None):
    """Whether the endpoint can take a message that the role of the protocol would leave waiting. None if it was not
    seen to, but the queues outgrew the search.

    `endpoint[state]` maps an event to the next state. A schedule whose views fit no run has already gone wrong by a
    fault of the protocol's own, and is not followed. With `run`, each role keeps to its view of that, and the last
    message must be the one.
    """
    simulation = Simulation(System(runs), network)
    own, index = runs.views[role].moves, simulation.index[role]
    views = tuple(tuple(event for event in run or () if each in event.label.roles) for each in simulation.system.roles)
    pending, complete = [(simulation.initial, 0, views)], True
    seen = set(pending)
    for state, at, to_do in pending:
        local, transit, _ = state
        heads = {simulation.queue(event): event for event in reversed(transit)}.values()
        if any(event.label.receiver == role and event in endpoint[at] and event not in own[local[index]]
               and (not run or event == run[-1]) for event in heads):
            return True
        for (event, is_send), after in simulation.moves(state):
            actor = simulation.index[event.label.sender if is_send else event.label.receiver]
            moved = endpoint[at].get(event) if actor == index else at
            following = (after, moved, spliced(to_do, actor, to_do[actor][1:]))
            if not after[2] or moved is None or following in seen or (run and to_do[actor][:1] != (event,)):
                continue
            if run or (len(seen) < MOST_STATES and simulation.is_within_bounds(after)):
                seen.add(following)
                pending.append(following)
            else:
                complete = False
    return False if complete else None


def eager_endpoint(rng, views):
    """The role's views, with a few more receives of what comes soon after. None if it would be large, or the same."""
    moves = views.observer.moves
    endpoint = [dict(each) for each in moves]
    if sum(map(len, moves)) > MOST_MACHINE_MOVES:
        return None
    more = []
    for state in range(len(moves)):
        soon = {state}
        for _ in range(3):
            soon = {target for each in soon for target in moves[each].values()}
            more += [(state, event, moves[each][event]) for each in sorted(soon)
                     for event in sorted(views.receives(each)) if event not in moves[state]]
    for state, event, target in rng.sample(more, min(len(more), rng.choice((1, 1, 2, 4)))):
        endpoint[state][event] = target
    return endpoint if more else None


def machine_text(views, endpoint):
    """In the JSON of `pavane project`, with a transition for each payload."""
    def transition(source, event, target):
        sender, receiver, tag, sorts = event.label
        return {"from": source, "to": target, "action": "send" if sender == views.role else "receive",
                "peer": receiver if sender == views.role else sender, "label": tag,
                "payload": [{"name": f"v{index}", "sort": sort} for index, sort in enumerate(sorts)],
                "assertion": " && ".join(f"v{index} = {show_value(each)}" for index, each in enumerate(event.values))}
    states = [{"id": state, "final": views.is_final(state)} for state in range(len(endpoint))]
    transitions = [transition(source, *move) for source, moves in enumerate(endpoint) for move in moves.items()]
    return json.dumps({"role": views.role, "initial": 0, "states": states, "transitions": transitions}) + "\n"
