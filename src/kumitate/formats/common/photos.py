"""Photographs. Each is decoded and encoded again, so that nothing but its pixels goes further."""

import io
import warnings
from functools import lru_cache
from pathlib import Path

from kumitate.model.authoring import Photo
from kumitate.model.errors import InputError

MAX_PHOTO_BYTES = 20_000_000
MAX_PHOTO_PIXELS = 65_000_000
LONGEST_SIDE = 1600
_FORMATS = ("JPEG", "PNG", "WEBP")


def too_large(source: str | Path) -> InputError:
    limit = f"a photograph may have {MAX_PHOTO_BYTES // 10**6} MB at most"
    return InputError.at(source, f"too large: {limit}; save a smaller copy")


@lru_cache(maxsize=64)
def photo_of(content: bytes, source: str | Path) -> Photo:
    """Upright, no larger than a page needs, and with no metadata, such as where it was taken."""
    from PIL import Image, ImageOps

    if len(content) > MAX_PHOTO_BYTES:
        raise too_large(source)
    pixels = f"too large: a photograph may have {MAX_PHOTO_PIXELS // 10**6} megapixels at most"
    try:
        with warnings.catch_warnings(action="ignore"):
            opened = Image.open(io.BytesIO(content), formats=_FORMATS)
            if opened.width * opened.height > MAX_PHOTO_PIXELS:
                raise InputError.at(source, pixels)
            opened.draft("RGB", (LONGEST_SIDE, LONGEST_SIDE))
            image = ImageOps.exif_transpose(opened)
            if image.mode.startswith("I"):  # 16 bits, which a plain conversion would clip to white
                image = image.point(lambda value: value / 256)
            image = image.convert("RGBA")
    except Image.DecompressionBombError:
        raise InputError.at(source, pixels) from None
    except (OSError, ValueError, SyntaxError):
        raise InputError.at(source, "not a JPEG, PNG or WebP image, or a damaged one") from None
    image.thumbnail((LONGEST_SIDE, LONGEST_SIDE))
    clean, stream = Image.new("RGB", image.size, "white"), io.BytesIO()
    clean.paste(image, mask=image)
    clean.save(stream, "JPEG", quality=88)
    return Photo(stream.getvalue(), *clean.size)
