"""The demo's picture: a laser beam between two hills at dusk."""

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Bytes, Reals

WIDTH, HEIGHT = 360, 270


def dusk() -> Bytes:
    """RGB pixels, of shape (HEIGHT, WIDTH, 3)."""
    x, y = np.meshgrid(np.linspace(0, 1, WIDTH), np.linspace(0, 1, HEIGHT))
    sky = ((18, 26, 74), (92, 66, 140), (240, 130, 100), (255, 205, 130))
    image = np.stack(
        [np.interp(y, (0, 0.3, 0.58, 0.75), band) for band in zip(*sky, strict=True)], axis=-1
    )

    def paint(cover: ArrayLike, colour: tuple[int, int, int]) -> None:
        image[:] += np.clip(np.asarray(cover, float), 0, 1)[..., None] * (colour - image)

    def below(ridge: Reals) -> Reals:
        return np.asarray((y - ridge) * HEIGHT)

    from_sun = np.hypot((x - 0.55) * WIDTH, (y - 0.62) * HEIGHT)
    paint(0.6 * np.exp(-from_sun / 60), (255, 220, 160))
    paint(30 - from_sun, (255, 244, 214))
    paint(below(0.68 + 0.04 * np.sin(9 * x) + 0.015 * np.sin(31 * x + 1)), (126, 78, 122))
    paint(below(0.77 + 0.04 * np.sin(7 * x + 2) + 0.01 * np.sin(43 * x)), (74, 52, 98))
    ends = ((0.12, 0.42), (0.88, 0.30))
    (left, start), (right, end) = ends
    from_beam = np.abs(y - np.interp(x, (left, right), (start, end))) * HEIGHT
    between = (left < x) & (x < right)
    paint(0.5 * np.exp(-from_beam / 4) * between, (80, 255, 170))
    paint((1.5 - from_beam) * between, (220, 255, 235))
    ground = (22, 22, 44)
    hills = sum((0.8 - top) * np.exp(-(((x - at) / 0.17) ** 2)) for at, top in ends)
    paint(below(np.asarray(0.94 - hills)), ground)
    for at, top in ends:
        paint((np.abs(x - at) * WIDTH < 2 + 25 * (y - top)) & (y > top), ground)
        paint(8 - np.hypot((x - at) * WIDTH, (y - top) * HEIGHT), (225, 228, 240))
    return np.asarray(np.rint(image), np.uint8)
