"""A mechanism as a controller sees it: three slides, and rotary axes called A, B and C."""

from collections.abc import Sequence

import numpy as np

from kumitate.kinematics.forward import Kinematics
from kumitate.kinematics.motion.toolpath import slides_for, tool_in_workpiece, turns_and_slides
from kumitate.model.arrays import Floats
from kumitate.model.mechanism import Mechanism, Tooling

ROTARY = "ABC"
_ALONG = 0.999


class Machine:
    """`rotary` gives each letter's axis, by number, and the sign that the word has for it.

    A joint that is called by the letter counts as it is defined. Any other is known by lying
    along x, y or z of the workpiece, and counts as the tool turns about that, as in ISO 841.
    """

    def __init__(self, mechanism: Mechanism, tooling: Tooling) -> None:
        self.kinematics, self.tooling = Kinematics(mechanism), tooling
        turns, self.slides = turns_and_slides(self.kinematics, tooling)
        self.cartesian = len(self.slides) == 3
        names = {number: mechanism.axes[number].name.upper() for number, _ in turns}
        self.rotary = {
            name: (number, 1.0) for number, name in names.items() if name in tuple(ROTARY)
        }
        for number, way in turns:
            along = way @ tooling.frame.rotation
            if names[number] not in tuple(ROTARY) and np.abs(along).max() > _ALONG:
                nearest = int(np.abs(along).argmax())
                self.rotary.setdefault(ROTARY[nearest], (number, float(np.sign(along[nearest]))))
        if not self.cartesian:
            self.rotary = {}
        self.start: list[float] = self._tips(np.zeros((1, len(mechanism.axes))))[0].tolist()

    def values(self, rows: Floats) -> Floats:
        """Joint values for rows of X, Y, Z, A, B, C, and whether X, Y and Z are the tip's.

        If not, they are the slides': where the tip would be with every rotary axis at zero.
        """
        turned = np.zeros((len(rows), len(self.kinematics.motions)))
        for letter, (number, sign) in self.rotary.items():
            turned[:, number] = sign * rows[:, 3 + ROTARY.index(letter)]
        world = self.tooling.frame.place(rows[:, :3])
        turned[:, self.slides] = slides_for(
            self.kinematics, self.tooling, turned * rows[:, 6:], world, self.slides
        )
        return turned

    def converted(self, place: Sequence[float], to_tip: bool) -> list[float]:
        """X, Y and Z once control of the tip is switched on or off, with the machine still."""
        if not any(place[3:]):
            return list(place[:3])
        values = self.values(np.array([[*place, not to_tip]]))
        if not to_tip:
            values[:, [number for number, _ in self.rotary.values()]] = 0.0
        return list(self._tips(values)[0].tolist())

    def _tips(self, values: Floats) -> Floats:
        return tool_in_workpiece(self.kinematics, self.tooling, values)[:, :3]
