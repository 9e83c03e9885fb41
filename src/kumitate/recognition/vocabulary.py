"""What a name suggests. A hint counts only where the shape agrees with it."""

import re
import unicodedata
from functools import lru_cache

from kumitate.model.hardware import Role
from kumitate.recognition.hardware.standards import Size, size_called

_WORDS: dict[Role, str] = {
    "retaining-ring": r"circlips?|(snap|retaining|retainer) ?ring|[ec] ?(clip|ring)|seeger\w*"
    r"|sicherungsring|din ?(47[12]|6799)|止め輪|[ec]リング|挡圈",
    "o-ring": r"o ?rings?|seal|gasket|joint torique|dichtring|oリング|パッキン|密封圈",
    "insert": r"inserts?|heat ?set|helicoil|gewindeeinsatz|インサート",
    "washer": r"washers?|\w*scheibe|rondelle|arandela|din ?(12[57]|9021)|iso ?70(89|9\d)"
    r"|座金|ワッシャ|垫圈|шайба",
    "nut": r"(lock|hex|t|wing|jam)?nuts?|nyloc\w*|\w*mutter|[eé]crou|tuerca|din ?(93[46]|985|439)"
    r"|iso ?403\d|ナット|螺母|гайка",
    "stud": r"studs?|threaded (rod|bar)|all ?thread|gewindestange|スタッド|шпилька",
    "screw": r"(cap|set|grub)?screws?|bolts?|[sbf]hcs|\w*schraube|vis|boulon|tornillo|parafuso"
    r"|din ?(91[2-6]|93[13]|799[1]|798[45])|iso ?(4762|401[47]|7380|10642|704[56]|402[6-9])"
    r"|ねじ|ネジ|ボルト|ビス|螺钉|螺栓|винт|болт",
    "pin": r"pins?|dowels?|\w*stift|goupille|ピン|штифт",
    "belt": r"belts?|\w*riemen|courroie|correa|ベルト|皮带|ремень",
    "spring": r"springs?|\w*feder|ressort|muelle|resorte|ばね|バネ|スプリング|弹簧|пружина",
    "bearing": r"bearings?|\w*lager|roulement|rodamiento|(f|mr)?6?\d{3} ?(zz|2? ?rs)|lm ?\d+ ?l?uu"
    r"|ベアリング|軸受|轴承|подшипник",
    "motor": r"(gear|servo)?motors?|stepper|servo|nema ?\d+|moteur|モータ|电机|двигатель",
}
# Latin words must stand alone; Japanese and Chinese are written without spaces.
_PATTERNS = {role: re.compile(rf"(?<![a-z])({words})(?![a-z])") for role, words in _WORDS.items()}
# A "motor mount" is not a motor, nor a "ball screw" a screw.
_SOMETHING_ELSE = re.compile(
    r"(?<![a-z])(mount\w*|holder|bracket|housing|block|clamp|cover|plate|support|spacer|pulley"
    r"|tensioner|adapt[eo]r|carrier|case|seat|shaft|coupl\w+|(ball|lead) ?(screw|nut))(?![a-z])"
)
_METRIC = re.compile(r"(?<![a-z0-9])m ?(\d{1,2}(?:[.,]\d)?)(?!\d)")


def _plain(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", name))
    return re.sub(r"[_\-\s]+", " ", spaced).casefold()


@lru_cache(maxsize=4096)
def role_hint(name: str) -> Role | None:
    text = _plain(name)
    if _SOMETHING_ELSE.search(text):
        return None
    return next((role for role, pattern in _PATTERNS.items() if pattern.search(text)), None)


@lru_cache(maxsize=4096)
def size_hint(name: str) -> Size | None:
    found = _METRIC.search(_plain(name))
    return size_called("M" + found[1].replace(",", ".")) if found else None
