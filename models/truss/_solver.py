"""Member forces of any pin-jointed plane truss: linear elastic, in any consistent units."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._limit_state import Array, require

# The directions a support holds: 0 is x, 1 is y.
HELD_DIRECTIONS = {"pin": (0, 1), "roller": (1,), "wall_roller": (0,)}
# Relative size below which a length, a singular value or a force is taken for round-off.
ROUND_OFF = 1e-10

Point = tuple[float, float]


@dataclass(frozen=True)
class Solution:
    """The forces in a truss, in the units of its loads.

    Attributes
    ----------
    forces
        The axial force by member. Tension is positive.
    reactions
        The (x, y) reaction by supported joint.
    """

    forces: dict[str, float]
    reactions: dict[str, Point]


@dataclass(frozen=True)
class PlaneTruss:
    """A pin-jointed plane truss, in any consistent units.

    Impossible geometry, or a mechanism, raises ValueError.

    Parameters
    ----------
    joints
        The position (x, y) by joint name, with y upwards.
    members
        The names of its two joints, by member name.
    supports
        The kind of support by joint name: "pin", "roller" (which holds y) or "wall_roller" (which
        holds x).
    """

    joints: Mapping[str, Point]
    members: Mapping[str, tuple[str, str]]
    supports: Mapping[str, str]

    def __post_init__(self) -> None:
        self._check_geometry()
        self._check_stability()

    @property
    def lengths(self) -> dict[str, float]:
        """The length of each member, by name."""
        return {
            name: math.dist(self.joints[start], self.joints[end])
            for name, (start, end) in self.members.items()
        }

    @property
    def redundancy(self) -> int:
        """Degree of static indeterminacy; 0 for a determinate truss."""
        return len(self.members) - int(self._free().sum())

    def solve(
        self, loads: Mapping[str, Point], stiffness: Mapping[str, float] | None = None
    ) -> Solution:
        """Find the member forces and reactions, by linear elastic analysis.

        Parameters
        ----------
        loads
            The load (x, y) by joint name. A downward load has a negative y.
        stiffness
            E·A by member name. Only an indeterminate truss needs it, and only the ratios matter.

        Returns
        -------
        Solution
            The forces and reactions, in the units of the loads.
        """
        self._require_joints(loads, "A load")
        applied = np.array(
            [_pair(loads.get(joint, (0, 0)), f"The load at {joint!r}") for joint in self.joints]
        ).ravel()
        equilibrium, free = self._equilibrium(), self._free()
        # The compatible forces are those of least complementary energy, Σ N²·L/EA. Solving
        # for them directly avoids the stiffness matrix, whose condition number is the square.
        weights = np.sqrt(self._spring_rates(stiffness))
        forces = weights * np.linalg.lstsq(equilibrium[free] * weights, applied[free])[0]
        require(
            np.abs(equilibrium[free] @ forces - applied[free]) <= 1e-6 * np.abs(applied).max(),
            "The truss is too close to a mechanism to solve; check for joints nearly in line "
            "and for members with almost no stiffness.",
        )
        forces[np.abs(forces) < ROUND_OFF * np.abs(forces).max()] = 0.0
        reactions = np.where(free, 0.0, equilibrium @ forces - applied).reshape(-1, 2)
        return Solution(
            forces=dict(zip(self.members, forces.tolist(), strict=True)),
            reactions={
                joint: (float(x), float(y))
                for joint, (x, y) in zip(self.joints, reactions, strict=True)
                if joint in self.supports
            },
        )

    def _equilibrium(self) -> Array:
        """The matrix that takes member forces to the external forces on the joints."""
        row = {joint: index for index, joint in enumerate(self.joints)}
        matrix = np.zeros((len(self.joints), 2, len(self.members)))
        for column, (start, end) in enumerate(self.members.values()):
            span = np.subtract(self.joints[end], self.joints[start])
            matrix[row[end], :, column] = span / np.hypot(*span)
            matrix[row[start], :, column] = -matrix[row[end], :, column]
        return matrix.reshape(-1, len(self.members))

    def _free(self) -> NDArray[np.bool_]:
        held = {joint: HELD_DIRECTIONS[kind] for joint, kind in self.supports.items()}
        return np.array(
            [axis not in held.get(joint, ()) for joint in self.joints for axis in (0, 1)]
        )

    def _spring_rates(self, stiffness: Mapping[str, float] | None) -> Array:
        if stiffness is None:
            require(
                self.redundancy == 0,
                f"The truss is statically indeterminate to degree {self.redundancy}, so its "
                "forces depend on the members' stiffness; give stiffness={member: E*A}.",
            )
            return np.ones(len(self.members))
        for name in self.members:
            require(
                0 < stiffness.get(name, 0) < math.inf,
                f"The stiffness of member {name!r} is {stiffness.get(name, 'missing')}; "
                "give a finite E*A above zero for every member.",
            )
        return np.array([stiffness[name] / length for name, length in self.lengths.items()])

    def _require_joints(self, names: Iterable[str], subject: str) -> None:
        for name in names:
            if name not in self.joints:
                raise ValueError(
                    f"{subject} names joint {name!r}, which is not one of {list(self.joints)}."
                )

    def _check_geometry(self) -> None:
        require(len(self.members) > 0, "The truss has no members; give at least one.")
        for joint, point in self.joints.items():
            _pair(point, f"The position of joint {joint!r}")
        for name, ends in self.members.items():
            require(len(ends) == 2, f"Member {name!r} has ends {ends!r}; give two joints.")
            self._require_joints(ends, f"Member {name!r}")
        self._require_joints(self.supports, "A support")
        for joint, kind in self.supports.items():
            require(
                kind in HELD_DIRECTIONS,
                f"The support at {joint!r} is {kind!r}; use one of {list(HELD_DIRECTIONS)}.",
            )
        longest = max(self.lengths.values())
        for name, length in self.lengths.items():
            require(
                length > ROUND_OFF * longest,
                f"Member {name!r} has no length; its two joints must be at different points.",
            )

    def _check_stability(self) -> None:
        free = self._free()
        require(free.any(), "Every joint is pinned, so no member carries load; free a joint.")
        motions, singular_values, _ = np.linalg.svd(self._equilibrium()[free])
        rank = int(np.sum(singular_values > ROUND_OFF))
        travel = np.linalg.norm(motions[:, rank:], axis=1)
        owners = np.repeat(np.arange(len(self.joints)), 2)[free]
        loose = set(owners[travel > math.sqrt(ROUND_OFF)].tolist())
        names = [joint for index, joint in enumerate(self.joints) if index in loose]
        require(
            not names,
            f"The truss is a mechanism: joints {names} can move without straining a member. "
            "Add a member or a support, and check for joints in a straight line.",
        )


def _pair(value: Point, subject: str) -> Array:
    message = f"{subject} is {value!r}; give two finite numbers, (x, y)."
    pair = np.asarray(value, dtype=object)
    numeric = all(isinstance(item, int | float | np.number) for item in pair.flat)
    require(pair.shape == (2,) and numeric and np.isfinite(pair.astype(float)).all(), message)
    return pair.astype(float)
