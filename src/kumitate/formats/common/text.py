"""Text as people and programs save it: any byte-order mark, UTF-16, or a legacy code page."""

import codecs
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from kumitate.formats.common.limits import MAX_TEXT_BYTES, read_bytes
from kumitate.model.errors import InputError
from kumitate.model.notice import Notice

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = ("cp1252", "cp1251", "cp932", "gb18030")
DOS_CODE_PAGES = ("cp850", "cp866", *CODE_PAGES)  # Windows still uses these for names in a zip
_FENCE = re.compile(r"(\s*)```[\w ]*(?=\n)")
_FOREIGN_WORD = re.compile(r"[A-Za-z]?[^\x00-\x7f]+[A-Za-z]?")
_FOREIGN_STRETCH = re.compile(rb"[^\n]{0,2}[\x80-\xff][^\n]*")


@dataclass(frozen=True)
class Decoded:
    """`text` has `\\n` line ends. `notices` has an entry if the encoding was a guess."""

    text: str
    notices: tuple[Notice, ...] = ()


def read_text(path: Path, encoding: str | None = None) -> Decoded:
    """Text pasted from a web page may still be in its Markdown fence. Lines keep their numbers."""
    decoded = decode(read_bytes(path, MAX_TEXT_BYTES), path, encoding)
    fence, text = _FENCE.match(decoded.text), decoded.text.rstrip()
    if fence and text.endswith("\n```"):
        return Decoded(fence[1] + text[fence.end() : -3], decoded.notices)
    return decoded


def decode(
    data: bytes,
    source: str | Path,
    encoding: str | None = None,
    guesses: Sequence[str] = CODE_PAGES,
) -> Decoded:
    """What the file marks comes first, then `encoding`, then UTF-8, then the likeliest guess."""
    chosen = marked_encoding(data) or encoding
    try:
        return Decoded(_tidy(data.decode(chosen or "utf-8")))
    except LookupError:
        raise InputError(f'unknown encoding "{chosen}"; try cp932, gb18030 or cp1252') from None
    except UnicodeError as error:
        if chosen:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError.at(source, f"the text is not valid {chosen}", line) from None
    guess = _likeliest_code_page(data, guesses)
    text = _tidy(data.decode(guess, errors="replace"))
    sample = next(iter(_FOREIGN_WORD.findall(text)), "")[:20]
    message = (
        f'{Path(source).name} does not say its encoding and was read as {guess} ("{sample}"); '
        "if names look wrong, give --encoding."
    )
    return Decoded(text, (Notice("encoding", message),))


def marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:200:2], data[1:200:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and letters.count(0) <= len(letters) / 20:
            return encoding
    return None


def opening(data: bytes) -> str:
    """The start of a file as text, good enough to tell its format by."""
    return data.decode(marked_encoding(data) or "utf-8", errors="replace").lstrip("\ufeff \t\r\n")


def _tidy(text: str) -> str:
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _likeliest_code_page(data: bytes, guesses: Sequence[str]) -> str:
    sample = b"\n".join(_FOREIGN_STRETCH.findall(data)[:500])
    lenient = sample.decode(errors="replace")
    strays = lenient.count("\ufffd")
    if sum(not letter.isascii() for letter in lenient) - strays >= 2 * strays:
        return "utf-8"  # with a stray byte or two

    def score(encoding: str) -> float:
        try:
            words = _FOREIGN_WORD.findall(sample.decode(encoding))
        except UnicodeError:
            return -1.0
        return sum(map(_PLAUSIBILITY[encoding], words)) / max(len(words), 1)

    return max(guesses, key=score)


def _western(word: str) -> float:
    """Accents come singly or in pairs, among plain letters."""
    foreign = [letter for letter in word if not letter.isascii()]
    usual = all(letter.isalpha() or letter in "°±×²³€–—‘’“”«»\xa0½¼¾®™" for letter in foreign)
    # These are rare in the text itself, and common where another code page is misread.
    rare = re.search("[ŠŽšžŒƒˆÐÞðþõÕÚ]|[²³][a-z]|[a-z][„“”][a-z]", word)
    return (0.6 if rare else 0.9) * (usual and len(foreign) <= 2)


def _western_name(word: str) -> float:
    """Nearly every byte is a letter in cp850, so a word must also have the form of one."""
    formed = word.isupper() or word[1:].islower() or word[0] in "Øø°" or word[-1] == "°"
    return _western(word) * (1 if formed and re.search("[A-Za-zØø°]", word) else 0.6)


def _cyrillic(word: str) -> float:
    return 0.95 * bool(re.fullmatch("[А-ЯЁ]?[а-яё]+|[А-ЯЁ]+|№", word)) * (1 if word[2:] else 0.8)


def _common_share(word: str, encoding: str, leads: range, lowest_trail: int) -> float:
    """The share of characters from the block where a double-byte code keeps its everyday ones."""
    codes = [letter.encode(encoding, "replace") for letter in word if not letter.isascii()]
    common = sum(len(code) == 2 and code[0] in leads and code[1] >= lowest_trail for code in codes)
    return common / len(codes) * (0.93 if len(codes) > 1 else 0.7)


def _japanese(word: str) -> float:
    """Half-width katakana share their bytes with Chinese, but a voicing mark has few places."""
    if re.fullmatch("[A-Za-z]?(?=.*[ﾞﾟ])([ｶ-ﾄﾊ-ﾎ]ﾞ|[ﾊ-ﾎ]ﾟ|[ｧ-ﾝ]){3,}[A-Za-z]?", word):
        return 0.94
    return _common_share(word, "cp932", range(0x81, 0x99), 0x40)


_PLAUSIBILITY: dict[str, Callable[[str], float]] = {
    "cp1252": _western,
    "cp850": _western_name,
    "cp1251": _cyrillic,
    "cp866": _cyrillic,
    "cp932": _japanese,
    "gb18030": lambda word: _common_share(word, "gb18030", range(0xA1, 0xD8), 0xA1),
}
