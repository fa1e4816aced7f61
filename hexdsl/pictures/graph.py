"""A small process as a labelled graph, with its states around a circle.

Points are complex numbers. A state where an object may end has a double ring.
"""

from cmath import rect
from math import pi

from hexdsl.grammar.errors import HexError
from hexdsl.pictures.figure import CHARACTER, COLOURS, INK, Drawing, Figure, box, label
from hexdsl.process.prepare import remembering_marks
from hexdsl.process.process import FINISH, NO_LABEL, START, Process
from hexdsl.values.printing import brief

_MOST_STATES, _MOST_EDGES = 30, 120
_RADIUS, _LINE = 22, 15
# The places along an arrow that its label tries, best first.
_ALONG = (0.4, 0.3, 0.5, 0.6, 0.22, 0.7, 0.15, 0.78)


class Graph(Figure):
    def __init__(self, process: Process) -> None:
        process = remembering_marks(process)
        if process.states > _MOST_STATES or len(process.source) > _MOST_EDGES:
            raise HexError(
                f"a graph of {process.states:,} states and {len(process.source):,} edges is too "
                f"large to read: the most is {_MOST_STATES} states and {_MOST_EDGES} edges",
                hint="draw one of its objects, as in draw(sample(G, 20))",
            )
        self.ends: set[int] = set()
        self.arrows: dict[tuple[int, int], list[str]] = {}
        columns = (process.source, process.target, process.weight, process.label)
        for source, target, weight, number in sorted(zip(*(each.tolist() for each in columns))):
            text = brief(process.weights[weight])
            if number != NO_LABEL:
                text = f"{process.describe(process.labels[number])}: {text}"
            if target == FINISH and text == "1":
                self.ends.add(source)
            else:
                self.arrows.setdefault((source, target), []).append(text)
        states = sorted({START, *(target for _, target in self.arrows)})
        self.names = {v: {START: "start", FINISH: "end"}.get(v, str(v - 1)) for v in states}

    def lines(self) -> list[str]:
        names = {v: f"({name})" if v in self.ends else name for v, name in self.names.items()}
        return [
            f"{names[source]:>5} -> {names[target]:<5} {text}"
            for (source, target), texts in self.arrows.items()
            for text in texts
        ] or ["start"]

    def drawing(self) -> Drawing:
        count = len(self.names)
        radius = max(110, 34 * count)
        outward = {v: rect(1, pi + 2 * pi * k / count) for k, v in enumerate(self.names)}
        lines, labels = [], []
        # Everything drawn, as a centre and a half-diagonal.
        extents = [(radius * way, complex(_RADIUS, _RADIUS)) for way in outward.values()]
        for (source, target), texts in self.arrows.items():
            half = complex(CHARACTER * max(map(len, texts)) + 4, _LINE * len(texts)) / 2
            start, end = radius * outward[source], radius * outward[target]
            if source == target:
                way = outward[source]
                pulls = start + way * (80 - 45j), start + way * (80 + 45j)
                clear = abs(way.real) * half.real + abs(way.imag) * half.imag
                spot = start + way * (70 + clear)
                extents.append((start + way * 45, complex(25, 25)))
            else:
                # Bend to one side, so that the arrow back has room.
                pulls = (
                    start + (end - start) * (0.33 - 0.16j),
                    start + (end - start) * (0.67 - 0.16j),
                )
                spots = [start + (end - start) * complex(t, -0.48 * t * (1 - t)) for t in _ALONG]
                spot = next((at for at in spots if _is_clear(at, half, extents)), spots[0])
            lines.append(_arrow(start, pulls, end))
            extents.append((spot, half))
            corner = spot - half
            paper = 'fill="white" fill-opacity="0.9" stroke="none"'
            labels.append(box(corner.real, corner.imag, 2 * half.real, 2 * half.imag, paper))
            for k, text in enumerate(texts):
                labels.append(label(spot.real, corner.imag + _LINE * (k + 0.5), text))
        for state, name in self.names.items():
            at, colour = radius * outward[state], COLOURS[state == START]
            for ring in (_RADIUS, _RADIUS - 4)[: 1 + (state in self.ends)]:
                place = f'cx="{at.real:.1f}" cy="{at.imag:.1f}"'
                labels.append(f'<circle {place} r="{ring}" fill="{colour}"/>')
            labels.append(label(at.real, at.imag, name))
        corners = [centre + side * half for centre, half in extents for side in (-1, 1)]
        xs, ys = [point.real for point in corners], [point.imag for point in corners]
        move = f'<g transform="translate({-min(xs):.1f} {-min(ys):.1f})">'
        return Drawing(max(xs) - min(xs), max(ys) - min(ys), [move, *lines, *labels, "</g>"])


def _is_clear(centre: complex, half: complex, extents: list[tuple[complex, complex]]) -> bool:
    gaps = ((centre - other, half + size) for other, size in extents)
    return all(abs(gap.real) > need.real or abs(gap.imag) > need.imag for gap, need in gaps)


def _arrow(start: complex, pulls: tuple[complex, complex], end: complex) -> str:
    """A curve from the rim of one state to the rim of another."""

    def listed(*points: complex) -> str:
        return " ".join(f"{point.real:.1f},{point.imag:.1f}" for point in points)

    leaving, back = ((pull - at) / abs(pull - at) for pull, at in zip(pulls, (start, end)))
    tail, tip = start + _RADIUS * leaving, end + _RADIUS * back
    head = listed(tip, tip + back * (9 + 3j), tip + back * (9 - 3j))
    return (
        f'<path d="M{listed(tail)} C{listed(*pulls, tip)}" fill="none"/>'
        f'<polygon points="{head}" fill="{INK}"/>'
    )
