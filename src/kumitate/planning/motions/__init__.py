"""The ways in which parts come off. Each is rarer, dearer or less welcome than the one before."""

from kumitate.planning.motions import (
    base,
    bend,
    end_of_range,
    force,
    several_moves,
    slide,
    tilt,
    twist,
    unscrew,
    vouched,
)

MOTIONS: tuple[type[base.Motion], ...] = (
    unscrew.Unscrew,
    slide.Slide,
    bend.Bend,
    vouched.Vouched,
    several_moves.SeveralMoves,
    end_of_range.EndOfRange,
    twist.Twist,
    tilt.Tilt,
    force.Force,
)
