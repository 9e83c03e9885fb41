"""The stated limits on input, and the ways of opening files that keep to them."""

import gzip
import zlib
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from kumitate.model.errors import InputError
from kumitate.model.paths import reachable

MAX_FILE_BYTES = 2_000_000_000
MAX_UNPACKED_BYTES = 2_000_000_000
MAX_TEXT_BYTES = 50_000_000  # assembly files, tables, and Simscape and Onshape files
MAX_DOCUMENT_BYTES = 200_000_000  # the XML within a FreeCAD file
MAX_PARTS = 100_000
MAX_INSTANCES = 300_000  # in a file of mates, where subassemblies and links count too
MAX_MATES = 300_000
MAX_TRIANGLES = 50_000_000  # over the distinct shapes
MAX_NESTING = 64
MAX_VALUES = 5_000_000  # in an assembly file, with its aliases expanded
MAX_COORDINATE = 1e12
_CHUNK = 1 << 24


def check_limit(source: str | Path, count: float, limit: float, what: str) -> None:
    if count > limit:
        raise InputError.at(source, f"over the limit of {limit:,.0f} {what}")


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES, *, first: int = -1) -> bytes:
    """Refuses what is missing, empty, too large, or not a plain file."""
    path = reachable(path)
    try:
        size = path.stat().st_size
    except FileNotFoundError:
        raise InputError.at(path, "no such file") from None
    except (OSError, ValueError) as error:
        raise InputError.at(path, f"cannot be opened: {error}") from None
    if not path.is_file():
        raise InputError.at(path, "not a plain file")
    if not size:
        raise InputError.at(path, "the file is empty")
    check_limit(path, size, limit, "bytes in a file")
    try:
        with path.open("rb") as file:
            return file.read(first)
    except OSError as error:
        raise InputError.at(path, f"cannot be read: {error.strerror}") from None


def gunzip(path: Path, target: Path) -> None:
    try:
        with gzip.open(path) as packed, target.open("wb") as file:
            while chunk := packed.read(_CHUNK):
                file.write(chunk)
                check_limit(path, file.tell(), MAX_UNPACKED_BYTES, "bytes when unpacked")
    except (gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise InputError.at(path, f"the gzip data is damaged or cut short ({error})") from None


def parse_xml(data: bytes | str, source: str | Path) -> Element:
    """The root element. Entities are refused, so nothing expands or is fetched."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import fromstring

    try:
        root: Element = fromstring(data)
    except DefusedXmlException:
        raise InputError.at(source, "XML that declares entities is not read") from None
    except ParseError as error:
        cause = str(error).partition(": line")[0]
        raise InputError.at(source, f"not well-formed XML: {cause}", error.position[0]) from None
    except (LookupError, ValueError) as error:
        raise InputError.at(source, f"the XML's encoding cannot be read: {error}") from None
    return root
