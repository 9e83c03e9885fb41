"""How deep two bodies get in each other on a straight move, along lines through both.

It works on the true surfaces. Material that is drawn overlapping may be `sunk` deeper than the
limit, wherever it goes; so may whatever passes through the place of such material.
"""

import math

import numpy as np

from kumitate.geometry.kernels.jit import kernel, plain, routine
from kumitate.geometry.kernels.queries import (
    closest,
    crossings,
    inside,
    nearest_on,
    scratch,
    turn_about,
)
from kumitate.geometry.kernels.tree import Nodes
from kumitate.geometry.kernels.vec import along, at, cross, norm, placed, scale, sub, turned
from kumitate.geometry.solid import Body, Solid
from kumitate.model.arrays import Floats, Ints, Vector

ANY, EARLIEST, DEEPEST = 0, 1, 2
LIMIT, FOUND, DISTANCE, SUNK, FINE, SKIN, GIVE_UP = range(7)  # what a trace carries along
SKIN_SHARE = 2 / 3  # of the tolerance: a face belongs to the material this far behind it

Tables = tuple[Floats, Nodes, bool]  # a solid's triangles and nodes, and whether it is open
Crossed = tuple[Floats, int]  # where a line crosses a surface: the rows, and how many
Placed = tuple[Tables, Vector, Vector]  # a solid, and a line in its frame


@routine
def _dig(
    solid: Tables,
    p: Vector,
    way: Vector,
    start: float,
    end: float,
    limit: float,
    fine: float,
    raising: bool,
    stack: Ints,
    hits: Floats,
) -> tuple[float, float]:
    """The first t in a stretch at which p + t way is deeper than the limit (or inf), and the limit.

    With `raising` the limit rises to the greatest depth instead. Distance to one triangle is
    convex along a line, so a stretch whose two ends are near the same triangle is near it all over.
    """
    triangles, nodes, _ = solid
    t, stride, known_inside, nearest = start, end - start, False, plain(0)
    while t <= end:
        depth, nearest = closest(triangles, nodes, along(p, way, t), nearest, stack)
        if depth > limit:
            if not (known_inside or inside(triangles, nodes, along(p, way, t), stack, hits)):
                break
            if not raising:
                return t, limit
            known_inside, limit = True, depth
        safe = max(limit - depth, fine)
        stride = min(4 * stride, end - t)
        while stride > safe:
            q = along(p, way, t + stride)
            if norm(sub(q, nearest_on(triangles, nearest, q))) <= limit + raising * fine / 4:
                break
            stride /= 2
        t = end if t < end < t + max(stride, safe) else t + max(stride, safe)
    return np.inf, limit


@routine
def _beside(line: Placed, start: float, end: float, reach: float, stack: Ints) -> float:
    """How far the line stays within reach of the surface, from the start. Convex as in `_dig`."""
    (triangles, nodes, _), p, way = line
    t, nearest = start, plain(0)
    while t < end:
        gap, nearest = closest(triangles, nodes, along(p, way, t), nearest, stack)
        if gap > reach:
            break
        stride = end - t
        while stride > reach:
            q = along(p, way, t + stride)
            if norm(sub(q, nearest_on(triangles, nearest, q))) <= reach:
                break
            stride /= 2
        t = end if stride == end - t else t + stride
    return t


@routine
def _pierced(
    solid: Tables, p: Vector, way: Vector, limit: float, stack: Ints, hits: Floats
) -> bool:
    """Whether the wall at p reaches the limit all round it. Depth cannot see a thin one."""
    u = cross(way, (1.0, 0.0, 0.0) if abs(way[0]) < 0.9 else (0.0, 1.0, 0.0))
    u = scale(u, limit / norm(u))
    for k in range(24):
        angle, share = k * 3 * math.pi / 4, 1 - (k // 8) / 3
        q = along(along(p, u, share * math.cos(angle)), cross(way, u), share * math.sin(angle))
        if not crossings(solid[0], solid[1], q, way, 4 * limit, stack, hits):
            return False
    return True


@routine
def _stretch(crossed: Crossed, t: float) -> tuple[bool, float]:
    """Whether the line is in material just after t, and where that next may change."""
    rows, count = crossed
    for row in range(count):
        if rows[row, 0] > t:
            return row > 0 and not rows[row - 1, 1] > 0 > rows[row, 1], float(rows[row, 0])
    return False, np.inf


@routine
def _pass(
    solid: Tables,
    q: Vector,
    way: Vector,
    probes: Crossed,
    walls: Crossed,
    drawn_probes: Crossed,
    drawn_walls: Crossed,
    drawn: Placed,
    mode: int,
    state: Floats,
    stack: Ints,
    hits: Floats,
) -> None:
    """Run one surface's points on a line through the other solid, in that solid's frame.

    `drawn_walls` is where that solid is drawn on the probes' line, and `drawn_probes` the reverse.
    `drawn` has the probes' own solid, and the line as it runs through that as drawn.
    """
    ones, others, skin, raising = probes[0], walls[0], state[SKIN], mode == DEEPEST
    # The path beyond the start of a later probe is that probe's, and sooner, unless only that
    # one is excused.
    following = following_plain = np.inf
    for probe in range(probes[1] - 1, -1, -1):
        origin = ones[probe, 0]
        excused = _stretch(drawn_walls, origin - ones[probe, 1] * skin)[0]
        last = origin + min(state[DISTANCE], state[FOUND])
        last = min(last, following if excused else following_plain)
        following, following_plain = origin + skin, following_plain if excused else origin + skin
        for wall in range(walls[1]):
            near, limit = others[wall, 0], state[LIMIT]
            far = others[wall + 1, 0] if wall + 1 < walls[1] else near
            thin = solid[2] or (others[wall, 1] < 0 and far - near < 2 * limit)
            through = origin + skin / 2 < near < min(last, origin + state[DISTANCE] - limit)
            if thin and through and not (excused or _stretch(drawn_probes, near)[0]):
                # A wall that is drawn pierced already ends where its overlap begins.
                while _pierced(solid, along(q, way, near), way, limit, stack, hits) and not (
                    state[SUNK] and _beside(drawn, near, near + skin, limit, stack) > near
                ):
                    if not raising:
                        state[FOUND] = min(state[FOUND], near - origin + limit)
                        break
                    limit = state[LIMIT] = limit + max(state[FINE], limit / 10)
                    if limit > state[GIVE_UP]:
                        return
            if far == near or others[wall, 1] > 0 > others[wall + 1, 1]:
                continue
            t, end = max(near + limit, origin), min(far - limit, last)
            while t <= end:
                shared, until = _stretch(drawn_probes, t)
                if state[SUNK] and not (excused or shared):
                    # A line along a face misses it by a hair, and is in the overlap all the same.
                    stop, most = min(until, end), state[LIMIT]
                    t = _dig(solid, q, way, t, stop, most, state[FINE], False, stack, hits)[0]
                    if t == np.inf:
                        t = until
                        continue
                    leaves = _beside(drawn, t, stop + skin, skin, stack)
                    if leaves > t:
                        shared, until = True, min(leaves, until)
                sunk = state[SUNK] if excused or shared else 0.0
                most = state[LIMIT] + sunk
                t, stop = max(t, near + most), min(until, end, far - most)
                deep, deepest = _dig(
                    solid, q, way, t, stop, most, state[FINE], raising, stack, hits
                )
                state[LIMIT] += deepest - most
                state[FOUND] = min(state[FOUND], deep - origin)
                if state[LIMIT] > state[GIVE_UP] or (mode == ANY and deep < np.inf):
                    return
                t = until


@routine
def _crossed(solid: Tables, p: Vector, way: Vector, stack: Ints, out: Floats) -> int:
    return crossings(solid[0], solid[1], p, way, np.inf, stack, out)


@routine
def _copy(crossed: Crossed, out: Floats) -> int:
    rows, count = crossed
    for row in range(count):
        out[row, 0], out[row, 1] = rows[row, 0], rows[row, 1]
    return count


@kernel
def _trace(
    a: Tables, b: Tables, poses: Floats, lines: Floats, way: Vector, mode: int, state: Floats
) -> None:
    """Follow lines, in a's frame, as a moves along them.

    `poses` takes a's frame to b's; and, if they overlap as drawn, a's to b's and back as drawn.
    """
    stack, hits = scratch()
    a_rows, b_rows, a_was, b_was = scratch()[1], scratch()[1], scratch()[1], scratch()[1]
    now, forth, back = poses[0], poses[len(poses) // 2], poses[-1]
    as_drawn = len(poses) > 1
    for k in range(12):
        as_drawn &= abs(now[k // 4, k % 4] - forth[k // 4, k % 4]) < 1e-10 * state[FINE]
    for line in range(len(lines)):
        p, limit = at(lines, line, 0), state[LIMIT]
        q, onward = placed(now, p), turned(now, way)
        of_b = b_rows, _crossed(b, q, onward, stack, b_rows)
        if not of_b[1]:
            continue
        of_a = a_rows, _crossed(a, p, way, stack, a_rows)
        drawn_a, drawn_b = (a_was, plain(0)), (b_was, plain(0))
        in_a = a, placed(back, q), turned(back, onward)
        in_b = b, placed(forth, p), turned(forth, scale(way, -1.0))
        if as_drawn and of_a[1]:
            drawn_a, drawn_b = (a_was, _copy(of_a, a_was)), (b_was, _copy(of_b, b_was))
        elif len(poses) > 1 and of_a[1]:
            drawn_a = a_was, _crossed(a, in_a[1], in_a[2], stack, a_was)
            drawn_b = b_was, _crossed(b, in_b[1], turned(forth, way), stack, b_was)
        # First a's surface runs on through b; then b's surface runs back through a.
        _pass(b, q, onward, of_a, of_b, drawn_a, drawn_b, in_a, mode, state, stack, hits)
        for crossed in (of_a, of_b, drawn_a, drawn_b):
            turn_about(crossed[0], crossed[1])
        _pass(a, p, scale(way, -1.0), of_b, of_a, drawn_b, drawn_a, in_b, mode, state, stack, hits)
        at_once = np.inf if mode == ANY else limit + 3 * state[FINE]
        if state[LIMIT] > state[GIVE_UP] or state[FOUND] < at_once:
            return


@kernel
def _rays(
    solid: Tables, starts: Floats, ends: Floats, limit: float, every: bool, out: Floats
) -> bool:
    """Whether any segment gets too deep. `out` has for each the first and last distance of that."""
    stack, hits = scratch()
    walls, found = scratch()[1], False
    for row in range(len(starts)):
        p = at(starts, row, 0)
        length = norm(sub(at(ends, row, 0), p))
        way = scale(sub(at(ends, row, 0), p), 1 / max(length, 1e-300))
        count = _crossed(solid, p, way, stack, walls)
        for wall in range(count):
            near, far = walls[wall, 0], walls[min(wall + 1, count - 1), 0]
            if near > length or far < 0 or (walls[wall, 1] > 0 and not solid[2]):
                continue
            start, end = max(near + limit, 0.0), min(far - limit, length)
            deep = _dig(solid, p, way, start, end, limit, limit / 2, False, stack, hits)[0] < np.inf
            if not deep and near > limit / 3 and (solid[2] or far - near < 2 * limit):
                deep = _pierced(solid, along(p, way, near), way, limit, stack, hits)
            if deep:
                out[row, 0], out[row, 1], found = min(out[row, 0], near), far, True
        if found and not every:
            break
    return found


def tables(solid: Solid) -> Tables:
    return solid.triangles, solid.nodes, solid.open


def trace(
    mover: Body,
    still: Body,
    drawn: Floats | None,
    lines: Floats,
    way: Vector,
    mode: int,
    *,
    limit: float,
    sunk: float = 0.0,
    distance: float = np.inf,
    give_up: float = np.inf,
) -> Floats:
    """Follow the lines through these world points; the result has LIMIT and FOUND.

    `drawn` is the mover's pose in the other's frame as drawn, if any overlap is to be excused.
    """
    poses = [mover.seen_from(still), *(() if drawn is None else (drawn, np.linalg.inv(drawn)))]
    tolerance = mover.solid.tolerance
    fine = tolerance / (4 if mode == DEEPEST else 2)
    state = np.array([limit, np.inf, distance, sunk, fine, SKIN_SHARE * tolerance, give_up])
    x, y, z = (np.array(way) @ mover.pose[:3, :3]).tolist()
    a, b = tables(mover.solid), tables(still.solid)
    _trace(a, b, np.array(poses), mover.local(lines), (x, y, z), mode, state)
    return state


def rays(body: Body, starts: Floats, ends: Floats, *, every: bool = True) -> Floats:
    """How far along each segment the first wall that it digs into starts, and the last ends.

    Rows of inf are clear. Unless `every` is asked for, it stops at the first that is not.
    """
    out, solid = np.full((len(starts), 2), np.inf), body.solid
    _rays(tables(solid), body.local(starts), body.local(ends), solid.tolerance, every, out)
    return out
