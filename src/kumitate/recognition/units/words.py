"""What names say of whole things: bought, made, or there only to help."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal

from kumitate.recognition.listing.cleaning import tidied
from kumitate.recognition.vocabulary import word_pattern

# By the noun that stands for the thing where its own name is only a code.
_BOUGHT = {
    "motor": r"\w*motors?|steppers?|nema ?\d+|bldc|solenoid|moteur|モータ|电机|двигатель",
    "servo": r"servos?(motor)?|サーボ|舵机",
    "switch": r"(micro|limit|end|reed)?switch(es)?|end ?stop|push ?button|relay|\w*schalter"
    r"|taster|interrupteur|スイッチ|开关",
    "sensor": r"sensors?|encoder|potentiometer|thermistor|load ?cell|camera|lidar|imu|capteur"
    r"|センサ|传感器",
    "fan": r"fans?|blower|lüfter|luefter|ventilat\w+|ファン|风扇",
    "bearing": r"bearings?|\w*lager|roulement|pillow ?block|rod ?end|lm[kfh]? ?\d+ ?l?uu"
    r"|ベアリング|軸受",
    "guide": r"linear ?(guide|rail|slide|carriage)\w*|(mg[nw]|hg[hrw]|sbr) ?\d+\w*"
    r"|ball ?(screw|nut)|drawer slide|linearführung|リニアガイド|导轨",
    "connector": r"connectors?|receptacle|header|terminal( block)?|jack|usb\w*|rj ?\d\d|xt ?[369]0"
    r"|d ?sub|jst|molex|stecker|connecteur|コネクタ|连接器",
    "fitting": r"fittings?|collet|push ?(in|fit)|coupler|coupling|gland|valve|nozzle|hot ?end"
    r"|cast[eo]r|kupplung|継手|接头",
    "board": r"pcba?|(circuit|main|control|driver|mother) ?board|breakout|platine|arduino"
    r"|raspberry|esp ?(32|8266)|基板|电路板",
    "battery": r"batter(y|ies)( holder)?|li ?(po|ion)|power ?supply|psu|akku|netzteil|電池|电池",
    "display": r"display|lcd|oled",
    "pulley": r"(gt ?[23]|[23] ?gt|htd ?\d?m?|mxl) ?(pulley )?\d+ ?(t|teeth)|timing pulley"
    r"|\d+ ?t(eeth)? (gt|htd) ?\d",
}
OFTEN_MADE = ("connector", "fitting")  # a single part that is so called may well be printed
_MADE = (
    r"mount\w*|(?<!battery )holder|bracket|housing|clamp|cover|plate|support|spacer|tensioner"
    r"|carrier|adapt[eo]r|case|enclosure|frame|base|body|lid|cap|shroud|duct|guard|grill|retainer"
    r"|arm|link|stand|\w*halter\w*|gehäuse|platte|ブラケット|ホルダ|支架"
)
_FITTED = r"horns?|gears?|pinion|pulley|wheel|lever|arm|crank|propeller|knob|hub|ritzel|ホーン"
_AIDS: dict[Literal["jig", "support", "variant"], str] = {
    "jig": r"jigs?|(drill|assembly|alignment|cutting|gluing) (tool|guide|aid|template|fixture)"
    r"|test print|\w*lehre|schablone|gabarit|治具",
    "support": r"(print(ed|ing)?|break ?away|removable|built in) supports?|brim|mouse ears?"
    r"|stützstruktur|サポート材",
    "variant": r"spare|alternat\w+|unused|obsolete|deprecated|not used|ersatz|予備",
}
_GROUP = r"(sub ?)?assembly|assy|asm|group|module|kit|hardware|electronics|baugruppe"
# Letters and figures run together, as in a catalogue: XL-430, D2F-L, 17HS4401.
_CODE = re.compile(r"(?<![A-Za-z])(?![MV]\d)[A-Z]{1,5}[-_ ]?\d{2,}|[A-Z]\d+[A-Z]|\d{2,}[A-Z]+\d")


_NOUNS = {noun: word_pattern(words) for noun, words in _BOUGHT.items()}
_AID_WORDS = {kind: word_pattern(words) for kind, words in _AIDS.items()}
_MADE_WORDS, _FITTED_WORDS, _GROUP_WORDS = map(word_pattern, (_MADE, _FITTED, _GROUP))


@lru_cache(maxsize=8192)
def plain(name: str) -> str:
    return re.sub(r"[-_\s]+", " ", unicodedata.normalize("NFKC", tidied(name))).casefold()


@lru_cache(maxsize=8192)
def bought_noun(name: str) -> str:
    """Empty for a "motor mount", and for whatever else is only named after a bought item."""
    text = plain(name)
    found = [
        (m.end(), noun == "servo", noun)
        for noun, pattern in _NOUNS.items()
        if (m := pattern.search(text))
    ]
    return "" if not found or _MADE_WORDS.search(text) else max(found)[2]


def is_made(name: str) -> bool:
    return bool(_MADE_WORDS.search(plain(name)))


def is_group(name: str) -> bool:
    return bool(_GROUP_WORDS.search(plain(name)))


def is_fitted(name: str) -> bool:
    """Whether it is the sort of thing that a builder puts on a motor's shaft."""
    return bool(_FITTED_WORDS.search(plain(name)))


def is_code(name: str) -> bool:
    return bool(_CODE.search(tidied(name)))


def aid(name: str) -> Literal["jig", "support", "variant"] | None:
    text = plain(name)
    return next((kind for kind, pattern in _AID_WORDS.items() if pattern.search(text)), None)
