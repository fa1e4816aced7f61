"""A machine in the form in which releases up to 0758ff0 hashed it, to name their checkpoints.

Nothing else reads these fields. A sweep of the plane is still named so. One of a strip is only if
the checkpoint folder holds it under that name.

Invariant: none of this may change, nor the tables of a machine that is not only for counting.
"""

from typing import Any

import numpy as np

from hexdsl.lattices.geometry.grid import Placing
from hexdsl.lattices.plan import COLUMN_END, VALUE
from hexdsl.lattices.sweep.machine import WORD, Joins, Layer, Machine
from hexdsl.process.process import Array
from hexdsl.runtime.task_keys import KeyForm

_NONE = np.zeros(0, np.int64)
_NO_JOINS = Joins(_NONE, 0, _NONE, _NONE, _NONE)


def form_of_box(box: Any) -> KeyForm:
    machine = form_of_machine(box.machine, box.placing, box.filled)
    fields = [machine, box.order, box.site_power, box.needed, box.far, box.links]
    return _form("Box", fields, bond_toll=box.bond_power or None)


def form_of_machine(machine: Machine, placing: Placing, filled: Array) -> KeyForm:
    """`filled` says of each option of a value whether it is not 0."""
    first = machine.partitions[0] if machine.partitions else None
    longest = max(joins.size for joins in first.layers) if first else 0
    label_bits = max(longest.bit_length(), 1)
    words = machine.words + -(-longest // (WORD // label_bits))
    words += machine.words * (machine.seam is not None)

    def padded(row: Array, length: int = words) -> Array:
        return np.pad(row, (0, max(length - len(row), 0)))[:length]

    layers = []
    for number, layer in enumerate(machine.layers):
        joins = first.layers[number] if first and machine.connected else _NO_JOINS
        fields = [*placing.places[number], layer.options, layer.moves, layer.closings]
        fields += [padded(layer.retained), placing.at(joins.frontier)]
        fields += [np.unique(joins.touched[joins.touched < joins.size]), joins.sources]
        carried = {"slot": layer.kind, "width": layer.width} if layer.kind > VALUE else {}
        layers.append(_form("Layer", fields, **carried))
    entries = [entry._replace(state=padded(entry.state)) for entry in machine.entries]
    powers, gains = np.hsplit(machine.powers, [machine.factors])

    def placed(joins: Joins, layer: Layer) -> Joins:
        joined = np.zeros((2, 0), bool) if layer.kind == COLUMN_END else joins.joined
        return joins._replace(frontier=placing.at(joins.frontier), joined=joined)

    partitions = tuple(
        each._replace(layers=list(map(placed, each.layers, machine.layers)))
        for each in machine.partitions
    )
    return _form(
        "Machine",
        [layers, entries, placing.rows, placing.columns, machine.next_node, powers]
        + [padded(filled, machine.width), words, machine.words, label_bits]
        + [machine.shapes, machine.connected],
        totals=machine.totals and KeyForm("Totals", [gains, *machine.totals]),
        seam=machine.seam,
        partitions=None if machine.has_plain_piece else partitions or None,
    )


def _form(name: str, fields: list[Any], **later: Any) -> KeyForm:
    """A field that the first release lacked has its name with it, and is left out if it is None."""
    return KeyForm(name, [*fields, *(each for each in later.items() if each[1] is not None)])
