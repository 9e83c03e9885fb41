"""Small products with fasteners."""

from support.blocks import assembly, box, rod
from support.hardware import m6_nut, m6_screw, plate

CORNERS = ((-12, -8), (-12, 8), (32, -8), (32, 8))


def bolted(**fields):
    """Two plates on a bolt and a nut."""
    solids = {
        "bolt": m6_screw(10, 30, "hex"),
        "upper": plate(5, 10, 6.6),
        "lower": plate(-10, 5, 6.6),
        "nut": m6_nut(-15),
    }
    return assembly(solids, **fields)


def casket(**fields):
    """A lid on four screws, over a pad that lies on a core. The core's way out is upward."""
    body, lid = box((-20, -14, -30), (40, 14, 0)), box((-20, -14, 0), (40, 14, 4))
    screws = {}
    for number, corner in enumerate(CORNERS, 1):
        body, lid = body - rod(2.5, -15, 1, corner), lid - rod(3.3, -1, 5, corner)
        screws[f"screw-{number}"] = m6_screw(4, 14).translate((*corner, 0))
    core, pad = box((0, -9, -25), (20, 9, -15)), box((0, -9, -15), (20, 9, -8))
    body -= box((0, -9, -25), (20, 9, 1))
    return assembly({"body": body, "lid": lid, **screws, "pad": pad, "core": core}, **fields)


def rod_with_nuts():
    frame = box((-20, -20, 0), (20, 20, 40)) - rod(3.2, -1, 41)
    return assembly(
        {"frame": frame, "rod": rod(3, -9, 49), "nut-1": m6_nut(-5), "nut-2": m6_nut(40)}
    )


def lamp(**fields):
    """Two like posts, each with a bearing in it, and screwed to a bed."""
    bed = box((-60, -40, -20), (160, 40, 0))
    post = box((-30, -15, 0), (30, 15, 6)) + box((-15, -15, 0), (15, 15, 30)) - rod(11, 23, 31)
    solids = {}
    for number, x in enumerate((0, 100), 1):
        own = post
        for letter, side in zip("ab", (-23, 23), strict=True):
            own, bed = own - rod(3.3, -1, 7, (side, 0)), bed - rod(2.5, -15, 1, (x + side, 0))
            solids[f"screw-{number}{letter}"] = m6_screw(6, 16).translate((x + side, 0, 0))
        solids[f"post-{number}"] = own.translate((x, 0, 0))
        solids[f"608-{number}"] = (rod(11, 23, 30) - rod(4, 22, 31)).translate((x, 0, 0))
    return assembly({"bed": bed, **solids}, **fields)


def chain(**others):
    """Two links that no motion parts, with these other parts or else on a tray."""
    ring = box((0, 0, 0), (30, 30, 10)) - box((10, 10, 0), (20, 20, 10))
    link = box((10, 10, -10), (40, 20, 20)) - box((20, 10, 0), (30, 20, 10))
    others = others or {"tray": box((-50, -50, -20), (90, 90, -10))}
    return assembly({"ring": ring, "link": link, **others})
