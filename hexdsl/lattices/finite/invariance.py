"""Whether the clauses of a board keep a motion g, and if not, an object that shows it.

They surely do if g permutes the constraints and the totals. Otherwise let f be an object's weight.
The sum of (f(x) - f(gx))^2 is 0 just if they do, and it is twice the sum of f(x)^2 - f(x)f(gx).
Those are the counts of two networks.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from hexdsl.algebra import scalars
from hexdsl.lattices.description import Total
from hexdsl.lattices.finite.counting import Counted
from hexdsl.lattices.finite.description import Filling
from hexdsl.lattices.finite.motions import BoardMotion
from hexdsl.lattices.finite.network import Constraint, Network, Unknown
from hexdsl.lattices.finite.symmetric import with_options, with_tiles
from hexdsl.runtime import stopping


class ImageComparison:
    """A network, and the one in which each object weighs as its image does."""

    def __init__(self, network: Network, motion: BoardMotion) -> None:
        self._network, self._image = network, _of_images(network, motion)

    def is_kept(self) -> bool:
        return self._is_permuted() or not self._differs(lambda network: network)

    def _is_permuted(self) -> bool:
        return _factors(self._network) == _factors(self._image) and not self._new_totals()

    def _new_totals(self) -> list[int]:
        own = set(_totals(self._network))
        return [k for k, total in enumerate(_totals(self._image)) if total not in own]

    def _differs(self, restricted: Callable[[Network], Network]) -> bool:
        network, image = restricted(self._network), self._image
        both = _product(network, image, self._new_totals())
        return Counted(_product(network, network, [])).total() != Counted(both).total()

    def example(self) -> Filling:
        """An object that weighs otherwise than its image. There must be one."""
        network, count = self._network, len(self._network.rules)
        if network.tiles is not None:
            laid: list[int] = []
            bare = set(range(count))
            while bare:
                fitting = [k for k in network.tiles if bare.issuperset(k.sites)]
                tile = self._choice(
                    [k for k in fitting if min(bare) in k.sites],
                    lambda tile, own: with_tiles(own, [*laid, *tile.placements]),
                )
                laid.extend(tile.placements)
                bare -= set(tile.sites)
            return Filling(tiles=frozenset(laid))
        options: dict[int, int] = {}
        for unknown in range(count + len(network.finite.board.bonds or ())):
            _, options[unknown] = self._choice(
                [(unknown, k) for k in network.unknowns[unknown].options],
                lambda pair, own: with_options(own, dict([*options.items(), pair])),
            )
        values = [network.finite.clauses.values[options[k]] for k in range(count)]
        return Filling(values, frozenset(k - count for k in options if k >= count and options[k]))

    def _choice(self, choices: Sequence[Any], restricted: Callable[[Any, Network], Network]) -> Any:
        """The two counts differ, so they do under one of the choices."""
        differing = (each for each in choices[:-1] if self._differs(partial(restricted, each)))
        return next(differing, choices[-1])


def _of_images(network: Network, motion: BoardMotion) -> Network:
    """To be multiplied by the network: its tracks' unknowns come after all of the network's."""
    if network.tiles is not None:
        listed, weighed = motion.board.placements or [], {k.placements[0]: k for k in network.tiles}
        tiles = [
            weighed[image]._replace(placements=(k,), sites=listed[k].sites)
            for k, image in enumerate(motion.tiles)
            if image in weighed
        ]
        return network._replace(tiles=tiles)
    images = [*motion.sites, *(len(motion.sites) + k for k in motion.bonds)]
    back, unknowns = {image: k for k, image in enumerate(images)}, list(network.unknowns)
    # After the tracks come the terms of totals per piece. The image's are of further kinds.
    tracks = len(network.finite.clauses.tracks)
    of_terms = network.answers[tracks + 1 :]
    for number in range(len(images), len(unknowns)):
        back[number], (kind, (site,), options) = len(unknowns), unknowns[number]
        unknowns.append(Unknown(kind + len(of_terms) * (kind > tracks), (back[site],), options))
    clauses = network.finite.clauses
    partitions = [replace(each, totals=each.totals * 2) for each in clauses.partitions]

    def moved(constraint: Constraint) -> Constraint:
        return constraint._replace(unknowns=tuple(back[k] for k in constraint.unknowns))

    return network._replace(
        finite=network.finite._replace(clauses=replace(clauses, partitions=partitions)),
        unknowns=unknowns,
        answers=[*network.answers, *of_terms],
        rules=[list(map(moved, network.rules[k])) for k in stopping.checked(motion.sites)],
        terms=[list(map(moved, network.terms[k])) for k in stopping.checked(motion.sites)],
        steps={back[k]: moved(step) for k, step in network.steps.items()},
    )


def _normal(network: Network, constraints: Iterable[Constraint], neutral: int) -> Hashable:
    """The same for the same constraints, in whatever order they come and read their unknowns."""
    reader, found = network.reader, Counter[Hashable]()
    for each in stopping.checked(constraints):
        order = tuple(sorted(set(each.unknowns)))
        found[order, *reader.in_order([each], order)] += 1
    del found[(), reader.diagrams.leaf(neutral)]
    return frozenset(found.items())


def _factors(network: Network) -> Any:
    if network.tiles is not None:
        return {tile.placements: tile.weight for tile in network.tiles}
    return _normal(network, (rule for rules in network.rules for rule in rules), 1)


def _totals(network: Network) -> Iterator[Hashable]:
    for number, total in enumerate(network.finite.clauses.totals):
        terms: Hashable
        if network.tiles is not None:
            terms = frozenset((tile.placements, tile.terms[number]) for tile in network.tiles)
        else:
            terms = _normal(network, (own[number] for own in network.terms), 0)
        yield _condition(total), terms


def _condition(total: Total) -> Hashable:
    """All that a total asks of its terms."""
    return tuple(value for name, value in vars(total).items() if name not in ("term", "clause"))


def _product(one: Network, other: Network, totals: list[int]) -> Network:
    """Objects weigh the product of their weights. Of the other's totals, only these are checked."""
    clauses = other.finite.clauses
    clauses = replace(
        clauses,
        totals=[*clauses.totals, *(clauses.totals[k] for k in totals)],
        # An image has as many pieces, and a negative weight for them would spoil a sum of squares.
        partitions=[replace(k, piece_weight=int(k.piece_weight != 0)) for k in clauses.partitions],
    )
    finite = one.finite._replace(clauses=clauses, weight=int(one.finite.weight != 0))
    if one.tiles is not None:
        others = {tile.placements: tile for tile in other.tiles or ()}
        tiles = [
            tile._replace(
                weight=scalars.multiply(tile.weight, twin.weight),
                terms=(*tile.terms, *(twin.terms[k] for k in totals)),
            )
            for tile in one.tiles
            if (twin := others.get(tile.placements))
        ]
        return one._replace(finite=finite, tiles=tiles)
    return one._replace(
        finite=finite,
        unknowns=other.unknowns,
        answers=other.answers,
        rules=[[*a, *b] for a, b in zip(one.rules, other.rules)],
        terms=[[*a, *(b[k] for k in totals)] for a, b in zip(one.terms, other.terms)],
        steps=one.steps | other.steps,
    )
