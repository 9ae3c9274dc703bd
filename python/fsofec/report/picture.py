"""The payload as a picture, if its content is one. SVG can carry scripts and is never shown."""

import warnings
from io import BytesIO

import PIL.Image

from ..arrays import Bytes
from .page import Image

_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "WEBP")
_MAX_EMBEDDED = 1 << 20
_MAX_BYTES = 1 << 26
_MAX_PIXELS = 40_000_000
_THUMBNAIL = (1000, 1000)


def received_picture(payload: Bytes, complete: bool) -> Image | None:
    if len(payload) > _MAX_BYTES:
        return None
    data = payload.tobytes()
    caption = "The payload" if complete else "The payload, as far as it can be drawn with its holes"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            picture = PIL.Image.open(BytesIO(data), formats=_FORMATS)
            if picture.width * picture.height > _MAX_PIXELS:
                return None
            caption += f". {picture.format}, {picture.width} by {picture.height} pixels."
            # A browser draws what it can of a damaged file, which Pillow refuses.
            if len(data) <= _MAX_EMBEDDED:
                return Image(data, PIL.Image.MIME[str(picture.format)], caption, "picture")
            picture.thumbnail(_THUMBNAIL)
            small = BytesIO()
            picture.convert("RGB").save(small, "JPEG", quality=85)
    except Exception:  # Pillow's decoders raise many kinds of error on damaged data.
        return None
    return Image(small.getvalue(), "image/jpeg", f"{caption} Shown reduced.", "picture")
