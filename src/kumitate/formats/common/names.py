"""Readable names, and ids that are unique, stable and safe as file names."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

# People do call a part "body" or "shell", but not in capitals or with a serial number.
_SERIAL = r"(body|shell|face|node)_?\d+"
_GENERIC = re.compile(
    rf"(?-i:SHELL|FACE|ASSEMBLY)|{_SERIAL}|=>.*|open cascade step translator.*"
    r"|(solid|compound|compsolid|none|null|unnamed|unknown|default|mesh|object|nauo|partbody)"
    r"[ _:]?\d*|",
    re.IGNORECASE,
)
# A CAD system names a body by a serial number, or after the feature that last changed it.
_MADE_UP_BODY = re.compile(
    r"[\W\d_]*|.*\b(hole|wizard)\d+|base-\w+|R\d+|([\w-]*-)?"
    r"(body|part|solid|brep|shape|shell|\*?vol(ume)?|(volumen)?körper|corps|corpo|cuerpo|s[oó]lido"
    r"|(твердое )?тело|ボディ|ソリッド|实体|實體|본체|바디|extru(de|sion)|revol(ve|ution)|fillet"
    r"|chamfer|mirror(ed)?|sweep|loft|thicken|combine|split|draft|imported|(cir|l)pattern|boolean"
    r"|cut|pad|fusion|move/copy|フィレット|面取り|.*押し出し|.*拉伸|圆角|倒角|verrundung|fase"
    r"|.*austragen)[ _.]?\d+(\[\d+\])?",
    re.IGNORECASE,
)
_FILE_ENDINGS = re.compile(r"(\.(step|stp|igs|iges|stl|sldprt|sldasm|ipt|iam|catpart))+$", re.I)
# "assembly" is the root node of parts.glb, "world" that of its readers; Windows keeps the others.
_RESERVED = re.compile(r"assembly|world|con|prn|aux|nul|com\d|lpt\d")
_LONGEST_ID = 48


def is_generic(name: str) -> bool:
    """Whether an exporter made the name up, as with SOLID, NONE, Body3 or NAUO12."""
    return bool(_GENERIC.fullmatch(name.strip()))


def body_name(name: str) -> str:
    """The name of a solid or a slicer's volume, if a person chose it."""
    bare = re.sub(r"(\s?\(\d+\)|:\d+)+$", "", name[:200].strip())
    return "" if is_generic(bare) or _MADE_UP_BODY.fullmatch(bare) else best_name(name)


def best_name(*candidates: str) -> str:
    """The first name that a person chose, or else the first at all."""
    names = [_FILE_ENDINGS.sub("", " ".join(name.split())) for name in candidates]
    chosen = [name for name in names if not is_generic(name)]
    return next(iter(chosen or [name for name in names if name and name[:2] != "=>"]), "part")


def name_at_top(own: str, instance: str, root: str) -> str:
    """For one of the root's several children. `body_001` tells it apart; the root's name cannot."""
    if re.fullmatch(_SERIAL, own.strip(), re.IGNORECASE):
        return best_name(own, instance)
    return best_name(own, instance, root)


def ids_for(names: Sequence[str]) -> list[str]:
    """`M6 bolt` becomes `m6-bolt`, or `m6-bolt-1`, `m6-bolt-2`... where it repeats."""
    return numbered([_slug(name) for name in names], "-")


def is_safe_id(text: str) -> bool:
    fits = re.fullmatch(r"\w[\w-]*", text) and len(text) <= _LONGEST_ID
    return bool(fits) and not _RESERVED.fullmatch(text.casefold())


def numbered(names: Sequence[str], separator: str) -> list[str]:
    """The names made distinct: those that repeat are numbered in order."""
    totals = Counter(names)
    taken = {name for name, total in totals.items() if total == 1}
    counts: Counter[str] = Counter()
    distinct = []
    for name in names:
        candidate = name
        while totals[name] > 1 and (candidate == name or candidate in taken):
            counts[name] += 1
            candidate = f"{name}{separator}{counts[name]}"
        taken.add(candidate)
        distinct.append(candidate)
    return distinct


def listed(names: Iterable[str], most: int = 6) -> str:
    """Distinct names for a message, cut short if there are many."""
    distinct = list(dict.fromkeys(names))
    rest = f" and {len(distinct) - most} more" if len(distinct) > most else ""
    return ", ".join(distinct[:most]) + rest


def _slug(name: str) -> str:
    words = re.findall(r"\w+", unicodedata.normalize("NFKC", name).casefold())
    slug = "-".join(words)[:_LONGEST_ID].strip("-") or "part"
    return f"{slug}-part" if _RESERVED.fullmatch(slug) else slug
