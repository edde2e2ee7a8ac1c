"""The tube from the cell to the waste bottle."""

import math
from random import Random

from labemf_sim.cell import Cell
from labemf_sim.plumbing import Plumbing

_USUAL_ERROR_ML = 0.1  # of the residual, in a cell that has no `carry_over_mL`
_OF_THE_CELL, _OF_EACH_DRAINING = 0.8, 0.6  # shares of that error, which add in squares to one
_LEAST_LEFT_ML = 0.01


class Drain:
    """The drain's tube and bottle.

    A blocked tube or a full bottle lets nothing pass, though the doser goes on counting.
    """

    def __init__(self, cell: Cell, plumbing: Plumbing, error_mL: float | None, seed: int) -> None:
        self._cell, self._random = cell, Random(f"{seed} drain")
        self._error_mL = _USUAL_ERROR_ML if error_mL is None else error_mL
        self._usually_left_mL = self._random.gauss(
            plumbing.residual_mL, _OF_THE_CELL * self._error_mL
        )
        self._bottle_mL = plumbing.waste_mL or math.inf
        self.in_bottle_mL = self._found_mL = self._left_mL = 0.0
        self.has_emptied = False
        """Whether it took all that it could reach, when it last ran."""
        blocks_after_mL = plumbing.drain_blocks_after_mL
        self.passes_mL = math.inf if blocks_after_mL is None else blocks_after_mL
        """How many more mL it lets through before it is blocked."""

    def draw(self, volume_mL: float) -> None:
        """Take out the mL that the drain's doser has moved, as far as they are not air."""
        if self._cell.volume_mL > self._found_mL:  # it has been filled since the last draining
            self._left_mL = self._random.gauss(
                self._usually_left_mL, _OF_EACH_DRAINING * self._error_mL
            )
        there_mL = max(0.0, self._cell.volume_mL - max(self._left_mL, _LEAST_LEFT_ML))
        gone_mL = min(volume_mL, there_mL, self.passes_mL, self._bottle_mL - self.in_bottle_mL)
        self._cell.drain_to(self._cell.volume_mL - gone_mL)
        self._found_mL = self._cell.volume_mL
        self.has_emptied = gone_mL == there_mL
        self.passes_mL -= gone_mL
        self.in_bottle_mL += gone_mL

    def clear(self) -> None:
        """The operator frees the tube, and empties the bottle."""
        self.passes_mL, self.in_bottle_mL = math.inf, 0.0
