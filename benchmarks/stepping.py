"""The baseline for the kernel: the same blocking questions, answered by stepping python-fcl."""

import random
import time

import fcl
import numpy as np

from kumitate.geometry.kernels import tree
from kumitate.geometry.kernels.passing import sweep
from kumitate.geometry.scene import Scene

STEP = 1.0  # mm
QUESTIONS = 150
PATIENCE = 2.0  # seconds of stepping for a file; cutting it short only flatters the baseline
WAYS = [tuple(row) for row in np.vstack([np.eye(3), -np.eye(3)]).tolist()]


def compare(assembly):
    """Seconds for the sweep and for stepping, the number of questions, and how many agree."""
    scene, models = Scene(assembly), {}
    questions = [
        (part, other, way)
        for part in range(len(scene.ids))
        for way in WAYS
        for other in scene.ahead(part, way)
        if not scene.overlapping(part, other)
    ]
    questions = random.Random(0).sample(questions, min(QUESTIONS, len(questions)))
    theirs, stepped = 0.0, []
    for part, other, way in questions:
        for solid in {scene.bodies[part].solid, scene.bodies[other].solid} - models.keys():
            models[solid] = _model(solid)
        began = time.perf_counter()
        stepped.append(_steps_into(scene, models, part, other, way, began + PATIENCE))
        theirs += time.perf_counter() - began
        if theirs > PATIENCE:
            break
    began, bodies = time.perf_counter(), scene.bodies
    swept = [sweep.hits(bodies[a], bodies[b], way) for a, b, way in questions[: len(stepped)]]
    ours = time.perf_counter() - began
    return ours, theirs, len(swept), sum(a == b for a, b in zip(swept, stepped, strict=True))


def _model(solid):
    """Of the shrunk triangles that the sweep uses, so that touching parts do not collide."""
    corners = solid.triangles[:, tree.INNER : tree.NORMAL].reshape(-1, 3)
    model = fcl.BVHModel()
    model.beginModel(len(corners), len(corners) // 3)
    model.addSubModel(corners, np.arange(len(corners)).reshape(-1, 3))
    model.endModel()
    return model


def _steps_into(scene, models, part, other, way, deadline):
    """From where it is drawn, until it hits the other or has passed it."""
    mover, still = (
        fcl.CollisionObject(models[b.solid], fcl.Transform(b.pose[:3, :3], b.pose[:3, 3]))
        for b in (scene.bodies[part], scene.bodies[other])
    )
    length = (scene.bounds[other] @ way).max() - (scene.bounds[part] @ way).min()
    request, start = fcl.CollisionRequest(), scene.bodies[part].pose[:3, 3]
    for place in start + np.outer(np.arange(STEP, length + STEP, STEP), way):
        mover.setTranslation(place)
        if fcl.collide(mover, still, request, fcl.CollisionResult()):
            return True
        if time.perf_counter() > deadline:
            break
    return False
