"""What a name suggests. A hint counts only where the shape agrees with it."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from kumitate.model.hardware import Role
from kumitate.recognition.hardware.standards import is_bearing
from kumitate.recognition.standards import inches
from kumitate.recognition.standards.heads import Head, heads_of
from kumitate.recognition.standards.threads import Size, coarse_sizes, sizes, with_pitch

_WORDS: dict[Role, str] = {
    "retaining-ring": r"circlips?|(snap|retaining|retainer) ?ring|[ec] ?(clip|ring)|seeger\w*"
    r"|sicherungsring|din ?(47[12]|6799)|止め輪|[ec]リング|挡圈",
    "o-ring": r"o ?rings?|seal|gasket|joint torique|dichtring|oリング|パッキン|密封圈",
    "standoff": r"stand ?offs?|hex(agon(al)?)? (spacer|pillar)|(abstands|distanz)bolzen|支柱|铜柱",
    "insert": r"(?<!nylon )inserts?|heat ?se(r)?t|helicoil|gewindeeinsatz|einschmelzmutter"
    r"|インサート|热熔螺母",
    "washer": r"washers?|\w*scheibe|rondelle|arandela|din ?(12[57]|9021)|iso ?70(89|9\d)"
    r"|座金|ワッシャ|垫圈|шайба",
    "nut": r"(lock|hex|t|wing|jam)?nuts?|nyloc\w*|\w*mutter|nutenstein|[eé]crou|tuerca"
    r"|din ?(93[46]|985|439|562|557)|iso ?(403\d|10511|7040)|ナット|螺母|гайка",
    "stud": r"studs?|threaded (rod|bar)|all ?thread|gewindestange|スタッド|шпилька",
    "screw": r"(cap|set|grub|thumb)?screws?|bolts?|[sbf]hcs|\w*schraube|gewindestift|vis|boulon"
    r"|tornillo|parafuso|din ?(91[2-6]|93[13]|799[1]|798[145]|965|6912)"
    r"|iso ?(4762|401[47]|7380|10642|704[569]|402[6-9]|1207|1580|145(79|8\d))"
    r"|ねじ|ネジ|ボルト|ビス|螺钉|螺丝|螺栓|винт|болт",
    "key": r"keys?|passfeder|clavette|chaveta|din ?688[58]|平行キー|平键|шпонка",
    "pin": r"pins?|dowels?|\w*stift|goupille|din ?6325|iso ?(2338|8734)|ピン|штифт",
    "magnet": r"magnets?|magnete|neodym\w*|aimant|im[aá]n|磁石|マグネット|磁铁|магнит",
    "belt": r"belts?|\w*riemen|courroie|correa|ベルト|皮带|ремень",
    "spring": r"springs?|\w*feder|ressort|muelle|resorte|ばね|バネ|スプリング|弹簧|пружина",
    "bearing": r"bearings?|\w*lager|roulement|rodamiento|(f|mr)?6?\d{3} ?(zz|2? ?rs)|lm ?\d+ ?l?uu"
    r"|ベアリング|軸受|轴承|подшипник",
    "motor": r"(gear|servo)?motors?|stepper|servo|nema ?\d+|moteur|モータ|电机|двигатель",
}
_STYLES = {
    "self-tapping": r"(self ?)?tapp(ing|er)|sts|(thread ?)?forming|wood ?screw|blechschraube"
    r"|din ?798[12]|iso ?70(49|50)|タッピング?|自攻",
    "t-nut": r"t ?(slot )?nuts?|(hammer|slot|sliding|drop in|roll in)( head)? ?nuts?|nutenstein"
    r"|hammermutter|tナット|t型螺母",
    "locking": r"nyloc\w*|nylon|lock ?nuts?|sicherungsmutter|din ?985|iso ?(10511|7040)",
    "wing": r"wing ?nuts?|flügelmutter|蝶ナット",
    "e-clip": r"e ?(clip|ring)|din ?6799|eリング",
    "snap": r"snap\w*|clips?|latch|catch|schnapp\w*|スナップ|卡扣",
}
_HEADS = {
    "countersunk": r"fhcs|countersunk|csk|flat ?head|senk\w*|皿",
    "button": r"bhcs|button ?(head)?",
    "socket": r"shcs|socket (head|cap)|六角穴付",
}


def word_pattern(words: str) -> re.Pattern[str]:
    """Latin words must stand alone; Japanese and Chinese are written without spaces."""
    return re.compile(rf"(?<![a-z])({words})(?![a-z])")


_PATTERNS = {role: word_pattern(words) for role, words in _WORDS.items()}
# A "motor mount" is not a motor, nor a "ball screw" a screw; but a "mount screw" is a screw.
_SOMETHING_ELSE = word_pattern(
    r"mount\w*|holder|bracket|housing|block|clamp|cover|plate|support|(?<!hex )spacer|pulley"
    r"|retainer(?! ?ring)|tensioner|adapt[eo]r|carrier|case|seat|shaft|coupl\w+"
    r"|(ball|lead) ?(screw|nut)"
)
_FASTENERS = ("screw", "nut", "washer", "insert", "stud", "standoff", "key", "retaining-ring")

_NUMBER = r"\d+(?:[.,]\d+)?"
_INCHES = r"\d[ -]\d+/\d+|\d+/\d+|\d*\.\d+|\d+"
# File names turn the point of M2.5 and the stroke of 1/4 into an underscore.
_POINT = re.compile(r"(?<=m[12])_(?=[2-7](?!\d|\s*mm))|(?<=m3)_(?=5\s*x)")
_STROKE = re.compile(r"(?<=\d)_(?=(?:2|4|8|16)(?!\d))")
_METRIC = re.compile(
    rf"(?<![a-z0-9])(m|st) ?(\d\d?(?:[.,]\d)?)(?!\d)"
    rf"(?:[ _]*[x*-][ _]*({_NUMBER}))?(?:[ _]*(?:mm)?[ _]*[x*-][ _]*({_NUMBER}))?"
)
_IN_MM = re.compile(rf"(?<![\d.,])({_NUMBER}) ?mm")
_UNIFIED = re.compile(
    rf"(?<![a-z0-9./])(#|no\.? ?)?(\d[ -]\d/\d|\d+/\d+|\d+)(\"|in)?(?: ?- ?(\d\d?)(?![\d/]))?"
    rf"( ?un[cf])?(?:[ _]*x[ _]*({_INCHES}))?"
)
_BEARING = re.compile(r"(?<![a-z0-9])(lm\d+l?uu|(?:f|mr|r)?\d+?)(?=2?(?:rs|z)|(?![a-z0-9]))")


class Designation(NamedTuple):
    size: Size | None = None
    length: float | None = None


def _plain(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", name))
    return re.sub(r"[_\-\s]+", " ", spaced).casefold()


@lru_cache(maxsize=4096)
def role_hint(name: str) -> Role | None:
    text = _plain(name)
    if others := list(_SOMETHING_ELSE.finditer(text)):
        rest = role_hint(text[others[-1].end() :])
        return rest if rest in _FASTENERS else None
    return next((role for role, pattern in _PATTERNS.items() if pattern.search(text)), None)


@lru_cache(maxsize=4096)
def style_hint(name: str) -> str:
    text = _plain(name)
    return next((style for style, words in _STYLES.items() if word_pattern(words).search(text)), "")


@lru_cache(maxsize=4096)
def head_hint(name: str, size: Size) -> Head | None:
    """The standard head that a name gives, by its number or by its kind."""
    text = _plain(name)
    for head in heads_of(size):
        numbers = "|".join((head.standard, *head.also)).casefold().replace(" ", " ?")
        if not size.inch and re.search(rf"({numbers})(?!\d)", text):  # ASME's cover many heads
            return head
    kind = next((kind for kind, words in _HEADS.items() if word_pattern(words).search(text)), "")
    return next((head for head in heads_of(size) if head.kind == kind), None)


@lru_cache(maxsize=4096)
def bearing_hint(name: str) -> str:
    found = (word.upper() for word in _BEARING.findall(_plain(name)))
    return next(filter(is_bearing, found), "")


def size_hint(name: str) -> Size | None:
    return designation(name).size


@lru_cache(maxsize=4096)
def designation(name: str) -> Designation:
    """The thread and the length in such as "M8x1 x 16", "M3 12mm" or "#10-32 x 1/2"."""
    text = unicodedata.normalize("NFKC", name).casefold().replace("×", "x").replace("⁄", "/")
    return _metric(_POINT.sub(".", text)) or _unified(_STROKE.sub("/", text)) or Designation()


def _metric(text: str) -> Designation | None:
    for found in _METRIC.finditer(text):
        across, *figures = (float(n.replace(",", ".")) for n in found.groups()[1:] if n)
        if size := sizes().get(f"{found[1].upper()}{across:g}"):
            # In M8x1 the figure is a pitch, because M8 is made with it; in M8x16 it is a length.
            if figures and figures[0] and (pitched := with_pitch(size, figures[0])):
                size, figures = pitched, figures[1:]
            figures += [float(n.replace(",", ".")) for n in _IN_MM.findall(text, found.end())]
            return Designation(size, figures[0] if figures else None)
    return None


def _unified(text: str) -> Designation | None:
    for marked, gauge, unit, count, series, length in _UNIFIED.findall(text):
        whole = unit or (series and gauge in "12" and int(count or 0) <= 12)  # 1-8, not #1-64
        gauge = gauge.replace(" ", "-") if "/" in gauge or (whole and not marked) else f"#{gauge}"
        coarse = next((size for size in coarse_sizes() if size.gauge == gauge), None)
        size = sizes().get(f"{gauge}-{count}") if count else coarse if marked and length else None
        if size:
            sound = length and not re.search(r"/0+$", length)
            return Designation(size, inches(length) if sound else None)
    return None
