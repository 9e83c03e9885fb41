"""The ways in which parts come off. Each is rarer, dearer or less welcome than the one before."""

from kumitate.planning.motions import base, bend, force, several_moves, slide, tilt, twist, unscrew

MOTIONS: tuple[type[base.Motion], ...] = (
    unscrew.Unscrew,
    slide.Slide,
    bend.Bend,
    several_moves.SeveralMoves,
    twist.Twist,
    tilt.Tilt,
    force.Force,
)
