"""How long the editor takes from an edit to its new state, saved, and to the steps' 3D views.

python benchmarks/editing.py INPUT... [--each N] [--only KIND]...
"""

import argparse
import json
import statistics
import tempfile
import time
from collections import defaultdict
from pathlib import Path

from kumitate.editing.desk import Desk, Request
from kumitate.editing.edits.order import Move, Subassembly
from kumitate.editing.edits.parts import Connect, Declare, Group
from kumitate.editing.edits.steps import Say
from kumitate.editing.questions import questions_of
from kumitate.editing.session import Session
from kumitate.formats.common.reading import ReadOptions


def spread(items, count):
    items = list(items)
    return items[:: max(len(items) // count, 1)][:count]


def edits_of(now, count):
    """Up to so many of each kind, from all through the guide. The planner refuses some."""
    names = list(now.instructions)
    for name in spread(names, count):
        parts = now.instructions[name].subjects
        yield "Name", Declare(parts=[parts[0]], name="renamed")
        yield "Part number", Declare(parts=[parts[0]], part_number="A-1")
        yield "Note", Say(step=name, note="Take care.")
        yield "Move up by three", Move(steps=[name], before=names[max(names.index(name) - 3, 0)])
        yield "Move to the end", Move(steps=[name], before=None)
        yield "Subassembly", Subassembly(parts=list(parts))
        yield "Unit", Group(groups=[[parts[0], parts[-1]]], unit="bought")
        yield "Connection", Connect(pairs=[(parts[0], parts[-1])], joined="glued")
    for question in spread(questions_of(now), count):
        yield "Answer", question.answers[-1][1]


def timed(what, work):
    start, result = time.perf_counter(), work()
    print(f"{what}: {time.perf_counter() - start:.2f} s", flush=True)
    return result


def measured(source, folder, count, kinds):
    file = Path(folder, "edits.yaml")
    desk = Desk(timed("Reading and planning", lambda: Session(source, file, ReadOptions())))
    timed("The page", desk.page)
    model, seconds = desk.state("")["state"]["model"], defaultdict(list)
    timed("The first views of the steps", desk.scenes)

    def send(kind, edit):
        start = time.perf_counter()
        reply = desk.reply(Request(edit=edit, revision=desk.session.revision, model=model))
        json.dumps(reply)
        answered = time.perf_counter()
        desk.scenes()
        kind = "Refusal" if "refusal" in reply else kind
        seconds[kind] += [(answered - start, time.perf_counter() - start)] * ("error" not in reply)
        return reply.get("done")

    for kind, edit in list(edits_of(desk.current(), count)):
        if (not kinds or kind in kinds) and send(kind, edit):
            send("Undo", "undo")
    return seconds


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("inputs", nargs="+", type=Path)
    parser.add_argument("--each", type=int, default=8, help="edits of each kind")
    parser.add_argument("--only", action="append", metavar="KIND", help="as the table names it")
    arguments = parser.parse_args()
    for source in arguments.inputs:
        print(f"\n{source.name}\n")
        with tempfile.TemporaryDirectory() as folder:
            seconds = measured(source, folder, arguments.each, arguments.only)
        print("\n| Edit | Count | Median, s | Slowest | Slowest, with the views |")
        print("|---|--:|--:|--:|--:|")
        for kind, own in seconds.items():
            answers, views = zip(*own, strict=True)
            cells = (f"{n:.2f}" for n in (statistics.median(answers), max(answers), max(views)))
            print(f"| {kind} | {len(own)} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
