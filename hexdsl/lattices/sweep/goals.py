"""What a sweep counts: which objects, and how each is entered in the tally."""

from functools import reduce
from operator import or_

from hexdsl.lattices.sweep.machine import BOTTOM, Machine, Steps
from hexdsl.lattices.sweep.step import Stepper
from hexdsl.process.process import Array
from hexdsl.runtime import task_keys


# A snapshot holds states, so a change to their bits, or to the runs, needs new names for the goals.
@task_keys.kind("sweep of everything, 1")
class Everything:
    """All the arrays, or the shapes that rest on the lowest row, up to a power of z."""

    # Whether the sweep might go on for ever without gaining any z.
    may_stall = True

    def __init__(self, machine: Machine, order: int, widths: range | None = None) -> None:
        self.stepper, self.order = Stepper(machine, widths), order
        # The flags that an object must collect, and the power of z that it begins with.
        floors = reduce(or_, (layer.is_lowest for layer in machine.layers), 1)
        self.needed, self.start = BOTTOM * floors * machine.shapes, 0

    def steps(self, time: int, states: Array) -> Steps:
        """Through one layer. States may be replaced by others with the same future."""
        steps = self.stepper.steps(time, states, self.mark(time), self.needed)
        self.stepper.fill_shadows(time, steps)
        return steps

    def mark(self, time: int) -> int:
        """The flags that a site sets if it is filled."""
        layers = self.stepper.machine.layers
        return self.needed & BOTTOM * layers[time % len(layers)].is_lowest

    def to_come(self, time: int, states: Array) -> Array | None:
        """The power of z that each state must still gain, or None if nothing is known."""
        return None

    def class_of(self, time: int, flags: int) -> int:
        """The first part of a finished object's key in the tally."""
        return 0

    def progress(self, time: int, lowest_power: int) -> int:
        return lowest_power


@task_keys.kind("sweep by widths, 1")
class ByWidth(Everything):
    """The arrays of so many columns, classed by that number. Something else stands for z."""

    may_stall = False

    def __init__(self, machine: Machine, order: int, start: int, least: int, most: int) -> None:
        self.widths = range(least, most + 1)
        super().__init__(machine, order, self.widths)
        self.start = start

    def class_of(self, time: int, flags: int) -> int:
        assert self.stepper.horizon
        return self.stepper.horizon.column(time) + 1

    def progress(self, time: int, lowest_power: int) -> int:
        return self.class_of(time, 0)


@task_keys.kind("sweep of a line, 1")
class Once(Everything):
    """The objects of a finite plan. Something else may stand for z."""

    may_stall = False

    def __init__(self, machine: Machine, order: int, start: int) -> None:
        super().__init__(machine, order)
        self.start = start

    def progress(self, time: int, lowest_power: int) -> int:
        return time + 1
