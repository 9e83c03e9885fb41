"""The illustrated manual, as a PDF or as Markdown with its pictures."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Literal

from kumitate.api.planning import Names, plan
from kumitate.formats.common.atomic import write_files
from kumitate.model.authoring import Photo
from kumitate.model.errors import InputError, NoSolutionError
from kumitate.model.plan import Plan

INDEX = "index.md"
_JOBS = {"assembly": (True,), "disassembly": (False,), "both": (False, True)}
_HEADER = 2000  # bytes of a PNG file within which its notes lie


def manual(
    source: object,
    output: str | PathLike[str],
    *,
    targets: Names = (),
    job: Literal["assembly", "disassembly", "both"] | None = None,
    language: str = "en",
    paper: Literal["a4", "letter"] = "a4",
    title: str | None = None,
    on_picture: Callable[[int, int], None] | None = None,
) -> list[Path]:
    """Write an illustrated manual, all or none; return its paths, the document first.

    Args:
        source: A `Plan`, or anything that `kumitate.load` takes.
        output: A file that ends in .pdf, or a folder for index.md and its pictures.
        targets: The parts to reach, by id, name or instance path. A `Plan` has its own.
        job: By default "assembly", and with targets "both": the way to them and back.
        language: Of all but the parts' own names.
        paper: The size of a PDF's pages.
        title: For the cover, in place of the assembly's name.
        on_picture: Called, from any thread, with how many pictures are drawn and of how many.

    Raises:
        InputError: If the input cannot be used, or a file of yours is in the way.
        NoSolutionError: If no way to a target was found.
    """
    from kumitate.api.guiding import manual_of, recognised
    from kumitate.guide.print.illustrate import PAPER, SCREEN, illustrate
    from kumitate.guide.print.markdown import index
    from kumitate.guide.print.pdf import PAPERS, pdf
    from kumitate.guide.text.language import language_of

    language_of(language)
    _check_choice("job", job or "both", _JOBS)
    _check_choice("paper", paper, PAPERS)
    check_output(place := Path(output))
    if isinstance(source, Plan) and targets:
        raise InputError("a plan has its targets already; give them to kumitate.plan")
    made = recognised(source if isinstance(source, Plan) else plan(source, targets=targets))
    if made.unreached:
        lost = ", ".join(made.unreached)
        raise NoSolutionError(f"{made.assembly.source}: no way was found to {lost}")
    words = manual_of(made, language)
    senses = _JOBS[job or ("both" if made.targets else "assembly")]
    medium = PAPER if _is_pdf(place) else SCREEN
    words = replace(words, title=title or words.title)
    booklet = illustrate(made.without_spares(), words, senses, medium, on_picture)
    if medium is PAPER:
        write_files({place: pdf(booklet, paper)}, made.assembly.files)
        return [place]
    pictures = {place / name: picture.content for name, picture in booklet.pictures.items()}
    for file in (file for file in pictures if file.is_file() and not _is_our_picture(file)):
        raise _in_the_way(file)
    files: dict[Path, bytes | str] = {place / INDEX: index(booklet), **pictures}
    write_files(files, made.assembly.files, _earlier_pictures(place) - set(pictures))
    return list(files)


def check_output(place: Path) -> None:
    """Refuses what can be refused before the long work."""
    from kumitate.guide.print.markdown import MARK

    if _is_pdf(place):
        if place.is_dir():
            raise InputError.at(place, "this is a folder, so no PDF can take its name")
    elif not place.is_dir() and (place.exists() or place.suffix.lower() in (".md", ".html")):
        raise InputError.at(place, "a manual is a file that ends in .pdf, or a folder")
    elif (place / INDEX).is_file() and MARK not in _text(place / INDEX):
        raise _in_the_way(place / INDEX)


def _check_choice(name: str, given: str, choices: Iterable[str]) -> None:
    if given not in choices:
        raise InputError(f'there is no {name} "{given}"; choose from: {", ".join(choices)}')


def _is_pdf(place: Path) -> bool:
    return place.suffix.lower() == ".pdf"


def _text(file: Path) -> str:
    return file.read_text("utf-8", errors="replace")


def _in_the_way(file: Path) -> InputError:
    return InputError.at(file, "Kumitate did not write this, so it is kept; choose another folder")


def _is_our_picture(file: Path) -> bool:
    from kumitate.guide.pictures.canvas import SIGNATURE

    if file.suffix == ".jpg":  # a photograph is named for its content
        return Photo(file.read_bytes(), 0, 0).file == file.name
    with file.open("rb") as stream:
        start = stream.read(_HEADER)
    # A checkout that has not fetched its large files has pointers in their place.
    return f"Software\0{SIGNATURE}".encode() in start or start.startswith(
        b"version https://git-lfs"
    )


def _earlier_pictures(folder: Path) -> set[Path]:
    """Those that the last manual here showed, unless someone has put their own in one's place."""
    from kumitate.guide.print.markdown import linked

    names = linked(_text(folder / INDEX)) if (folder / INDEX).is_file() else ()
    return {file for name in names if (file := folder / name).is_file() and _is_our_picture(file)}
