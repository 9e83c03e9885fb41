"""A CAD file's names without what the CAD system added."""

import re
from functools import lru_cache
from pathlib import PurePath

from kumitate.model.assembly import Assembly

_INSTANCE_MARKS = re.compile(
    r"([ _]v\d+(_\d+)?|[:.]\d+|\s*<\d+>|\s*\(\d+\)|_default(?![a-z]).*|\s*\(mirror(ed)?\)"
    r"|[ _]copy\b|(?<=[a-z])_?0\d\d|[ _](dummy|new|final)|\^.*)+$",
    re.IGNORECASE,
)
_MARKS_WITHIN = re.compile(
    r"^(\[\w\]|mirror(ed)?(?=[A-Z ])|copy of|ref)[ _]*(?=\w)|(?<=\w) v\d+(?= )"
)
# What CAD systems call a part that nobody has named, in several languages.
_EXPORTERS_WORDS = re.compile(
    r"open cascade step translator.*|(?<![a-z])(part(body)?|solid|body|component|compound|mesh"
    r"|object|node|shell|none|unnamed|unsaved|untitled|assembly|boss[ -]?extrude|cut[ -]?extrude"
    r"|extrude|fillet|chamfer|imported|k(ö|oe?|.x.f6)rper|(bau)?teil|komponente|pi[èe]ce|corps"
    r"|pieza|cuerpo|peça|parte)(?![a-z])|ボディ|コンポーネント|部品|零件|实体|деталь",
    re.IGNORECASE,
)
_WORD = re.compile(r"(?<![A-Za-z\d])[A-Za-z]{3,}(?!\d[A-Za-z])|[^\W\x00-\x7f]")
_PART_NUMBER = re.compile(r" (- )?([^\s\d]*\d){5}.*")  # a word with five digits, and all after it
_LEADING_NUMBER = re.compile(r"^([^\s\d]*\d){5}\S* (no threads )?", re.IGNORECASE)
_LONGEST = 48


@lru_cache(maxsize=8192)
def tidied(text: str) -> str:
    """`Rear_Cover v3:1` becomes `rear cover`; codes such as M6 and PCB keep their capitals."""
    bare = _MARKS_WITHIN.sub("", _INSTANCE_MARKS.sub("", text)) or text
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", bare)
    text = re.sub(r"(?<=[A-Za-z][a-z]{2})(?=\d+$)", " ", text)
    words = "".join(c if c.isprintable() and c != "_" else " " for c in text).split()
    shouting = not any(letter.islower() for letter in text)
    joined = " ".join(_once([_cased(word, shouting) for word in words]))
    joined = re.sub(r"(?<=\d)MM\b", "mm", joined)
    return joined if len(joined) <= 2 * _LONGEST else joined[: 2 * _LONGEST]


def title_of(assembly: Assembly) -> str:
    """Its name without a version's number; or else its file's, if the name is an exporter's."""
    stem = PurePath(assembly.source).stem.removesuffix(".kumitate")
    names = assembly.name, stem.replace("_", " ")
    bare = (re.sub(r" v\d+$", "", name) for name in names)
    return next((name for name in bare if speaks(tidied(name)) and name != "plan"), assembly.name)


def shortened(own: str) -> tuple[str, str]:
    """A tidied name without a supplier's number; and the remark after its dash."""
    short = _PART_NUMBER.sub("", _LEADING_NUMBER.sub("", own))
    own, _, note = (short if speaks(short) else own).partition(" - ")
    own = own if len(own) <= _LONGEST else own[: _LONGEST - 1].rstrip() + "…"
    return own, note if len(note) <= _LONGEST / 2 else ""


@lru_cache(maxsize=8192)
def speaks(own: str) -> bool:
    """Whether it has a word that tells a reader something. People do say "body" and "shell"."""
    return own in ("body", "shell") or bool(_WORD.search(_EXPORTERS_WORDS.sub("", own)))


def code_in(own: str) -> str:
    """What is left of a name that does not speak, unless that is a mere serial number."""
    left = "-".join(_EXPORTERS_WORDS.sub("", own).strip("- ()").split())
    return "" if re.fullmatch(r"\d{0,3}(-\d+)*", left) else left


@lru_cache(maxsize=8192)
def stem(name: str) -> str:
    """The tidied name without its serial number, in lower case."""
    own = re.sub(r"[\s.-]*\d+$", "", tidied(name)).casefold()
    return own if own == tidied(name).casefold() or own not in ("body", "shell") else ""


def _cased(word: str, shouting: bool) -> str:
    if word.lower() in ("assy", "asm"):
        return "assembly"
    if re.fullmatch(r"m\d+|[a-z]-[a-z]+", word, re.IGNORECASE):
        return word.capitalize()
    plain = word.istitle() or (shouting and re.search("[AEIOUY]", word))
    return (
        word.lower() if plain and re.fullmatch(r"[A-Za-z-]{2,}|[A-Z][a-z]{2,}\d+", word) else word
    )


def _once(words: list[str]) -> list[str]:
    """Exporters put a body's name after its product's: `base plate left plate` is `left plate`."""
    for length in range(len(words) // 2, 0, -1):
        for end in range(length, len(words) - length + 1):
            if words[end - length : end] == words[-length:] and words[-1].isalpha():
                return words[end:]
    return words
