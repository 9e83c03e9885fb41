"""Pins the public names and options. A release adds a list to tests/stored, and changes none.

`python tests/test_public_surface.py` prints what the lists lack.
"""

import dataclasses
import inspect
from pathlib import Path

import typer

import kumitate
from kumitate.cli.app import build_app
from kumitate.model import plan

LISTS = sorted((Path(__file__).parent / "stored").glob("public-surface*.txt"))
STORED = [line for file in LISTS for line in file.read_text().splitlines()]


def arguments(name, function):
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        position = "by name" if argument.kind is argument.KEYWORD_ONLY else f"at {place}"
        need = "required" if argument.default is argument.empty else "optional"
        yield f"{name}({argument.name}) {position}, {need}"


def surface():
    exported = {name: getattr(kumitate, name) for name in kumitate.__all__}
    returned = {
        kind.__name__: kind for kind in (plan.Step, plan.Move, plan.Turn, plan.Waiver, plan.Locked)
    }
    for name, thing in (exported | returned).items():
        yield name
        if dataclasses.is_dataclass(thing):
            yield from (f"{name}.{field.name}" for field in dataclasses.fields(thing))
        elif inspect.isfunction(thing):
            yield from arguments(name, thing)
        elif not issubclass(thing, Exception):
            yield from arguments(name, thing)
            for method, function in vars(thing).items():
                if not method.startswith("_"):
                    yield from arguments(f"{name}.{method}", function)
    for name, command in typer.main.get_command(build_app()).commands.items():
        for option in command.params:
            yield from (
                f"kumitate {name} {flag}" for flag in (*option.opts, *option.secondary_opts)
            )


def test_nothing_public_has_changed_or_slipped_in():
    assert sorted(surface()) == sorted(STORED)


if __name__ == "__main__":
    print("\n".join(sorted(set(surface()) - set(STORED))))
