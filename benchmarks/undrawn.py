"""Deletes the screws from assemblies, and counts those that are inferred again from the holes.

python benchmarks/undrawn.py FILE... [-v]

  deleted   screws and bolts of a standard thread, but for those within bought units
  right     inferred again in the same place, with the same thread
  length    of those, within one stock length of the drawn one
  invented  inferred where none was drawn; `empty` of them in holes that were empty all along
"""

import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

import kumitate
from kumitate.geometry.scene import Scene
from kumitate.recognition.resolve import recognise
from kumitate.recognition.standards.threads import stock_lengths
from kumitate.recognition.vocabulary import size_hint

COLUMNS = ("deleted", "right", "length", "inferred", "invented", "empty")
SCREWS = ("screw", "bolt")


def coincide(one, other):
    """Whether two screws share a line and a stretch of it, from whichever end."""
    offset, axis = np.subtract(other.point, one.point), np.array(one.axis)
    ends = offset @ axis, (offset - other.length * np.array(other.axis)) @ axis
    aside = np.linalg.norm(np.cross(offset, axis))
    return abs(axis @ other.axis) > 0.99 and aside < 1 and min(ends) < 0 < max(ends) + one.length


def inferred(product):
    return [item.hardware[0] for item in product.undrawn if item.hardware[0].role in SCREWS]


def judged(path, verbose):
    assembly = kumitate.load(path)
    whole = recognise(Scene(assembly))
    bought = {part for unit in whole.units if unit.role not in SCREWS for part in unit.parts}
    screws = {p: h for p, h in whole.hardware.items() if h.role in SCREWS and p not in bought}
    rest = tuple(part for part in assembly.parts if part.id not in screws)
    guesses = inferred(recognise(Scene(replace(assembly, parts=rest))))
    score = Counter(inferred=len(guesses))
    for drawn, part in {item: part for part, item in screws.items()}.items():
        guess = next((guess for guess in guesses if coincide(drawn, guess)), None)
        if guess:
            guesses.remove(guess)
        if size := size_hint(drawn.size):
            right = bool(guess and guess.size == drawn.size)
            steps = right and np.searchsorted(
                stock_lengths(size.inch), [drawn.length, guess.length]
            )
            score.update(deleted=1, right=right, length=int(right and np.ptp(steps) <= 1))
            if verbose and not right:
                print(f"    {part} is {drawn.size}; inferred {guess and guess.size}")
    for guess in guesses:
        score.update(invented=1, empty=any(coincide(guess, old) for old in inferred(whole)))
        if verbose:
            print(f"    invented {guess.size}: {guess.evidence.reason}")
    return score


def main():
    total = Counter()
    print(f"{'':32}" + "".join(f"{column:>9}" for column in COLUMNS))
    for path in (word for word in sys.argv[1:] if word != "-v"):
        total.update(score := judged(path, "-v" in sys.argv))
        print(f"{Path(path).name[:31]:32}" + "".join(f"{score[c]:9}" for c in COLUMNS), flush=True)
    print(f"{'total':32}" + "".join(f"{total[column]:9}" for column in COLUMNS))


if __name__ == "__main__":
    main()
