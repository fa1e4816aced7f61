"""Put one constraint on the sites of a line in place of a track's unknowns there.

A constraint has no direction. So a motion that turns a track round can be seen to keep it, and a
sweep that goes against the track need not guess its values.
"""

from collections import defaultdict
from contextlib import suppress
from functools import cache, reduce
from typing import Any

from hexdsl.lattices.finite.network import Constraint, Network
from hexdsl.process.diagrams import TooCostly
from hexdsl.runtime import stack, stopping

_MOST_STEPS = 200_000


def without_tracks(network: Network) -> Network:
    """The same weights. Unknowns stay if a total reads them, or if the constraint is large."""
    readers = defaultdict(list)
    for site, rules in enumerate(network.rules):
        for rule in rules:
            for unknown in network.steps.keys() & set(rule.unknowns):
                readers[unknown].append((site, rule))
    in_terms = {k for terms in network.terms for term in terms for k in term.unknowns}
    tracks = len(network.finite.clauses.tracks)
    in_terms |= {k for k in network.steps if network.unknowns[k].kind > tracks}
    kept, steps, seen = list(map(list, network.rules)), dict(network.steps), set()
    for first in stopping.checked(network.steps):
        if first in seen:
            continue
        seen.add(first)
        line = [first]
        for unknown in line:
            new = {k for _, rule in readers[unknown] for k in rule.unknowns if k in steps} - seen
            seen |= new
            line += sorted(new)
        own = list(dict.fromkeys(each for unknown in line for each in readers[unknown]))
        if not own or not in_terms.isdisjoint(line):
            continue
        with suppress(TooCostly):
            with network.reader.diagrams.within(_MOST_STEPS):
                merged = _merged(network, [k for at in dict(own) for k in kept[at]], line)
            for site in dict(own):
                kept[site] = [k for k in kept[site] if set(line).isdisjoint(k.unknowns)]
            kept[own[0][0]].append(merged)
            for unknown in line:
                del steps[unknown]
    return network._replace(rules=kept, steps=steps)


def _merged(network: Network, rules: list[Constraint], line: list[int]) -> Constraint:
    """The product of the rules that read the line's unknowns, without those."""
    reader, diagrams, gone = network.reader, network.reader.diagrams, set(line)
    rules = [rule for rule in rules if not gone.isdisjoint(rule.unknowns)]
    read = {k for rule in rules for k in rule.unknowns}
    order = sorted(read, key=lambda k: (max(network.unknowns[k].sites), k))

    @cache
    @stack.recursive
    def walk(diagram: int) -> int:
        place, children = diagrams.listed[diagram]
        if place is None:
            return diagram
        if (unknown := order[place[1]]) not in gone:
            return diagrams.node(place, tuple(map(walk, children)))
        options = network.unknowns[unknown].options
        return diagrams.combined(_only, diagrams.leaf(0), *(walk(children[k]) for k in options))

    diagram = walk(reduce(diagrams.times, reversed(reader.in_order(rules, order))))
    return Constraint(diagram, tuple(order[place[1]] for place in reader.places(diagram)))


def _only(*weights: Any) -> Any:
    """The sites allow a track one value at most."""
    return next((each for each in weights if each != 0), 0)
