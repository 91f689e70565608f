"""The README's animation: a pointer adds points, and the density follows."""

import numpy as np
from PIL import Image, ImageDraw

from .reader import PICTURES, Reader

CLICKS = [(2, 4), (3.2, 5.5), (4.4, 8), (5.6, 10.5), (7, 11.5), (8.2, 11), (8.1, 4), (8.5, 4.4)]
CROP = (312, 46, 1366, 522)
ARROW = np.array([(0, 0), (0, 26), (6, 20), (11, 31), (16, 29), (11, 18), (19, 18)])


def with_pointer(screen: Image.Image, at: np.ndarray, pressed: bool = False) -> Image.Image:
    """A screenshot has no pointer, so one is drawn where the mouse is."""
    frame = screen.copy()
    pen = ImageDraw.Draw(frame)
    if pressed:
        pen.ellipse([*(at - 16), *(at + 16)], outline="white", width=3)
    pen.polygon([tuple(corner) for corner in at + ARROW], "white", "black", width=2)
    return frame.crop(CROP)


def follow(reader: Reader) -> None:
    reader.choose("Doubt", "Off")
    reader.press("Clear")
    for _ in range(2):
        reader.press("Remove template 1")
        reader.still_screen()
    reader.type("Prior strength λ", 0.1)
    screen, at = reader.still_screen(), np.array(reader.pixel(5, 2))
    frames: list[tuple[Image.Image, int]] = []
    for count, point in enumerate(CLICKS, 1):
        target = np.array(reader.pixel(*point))
        frames += [(with_pointer(screen, on), 50) for on in np.linspace(at, target, 6)]
        frames.append((with_pointer(screen, target, pressed=True), 150))
        reader.click_at(*point)
        reader.until(lambda count=count: len(reader.points) == count)
        screen, at = reader.still_screen(), target
        frames.append((with_pointer(screen, at), 2500 if count == len(CLICKS) else 600))
    images, milliseconds = zip(*frames, strict=True)
    images[0].save(
        PICTURES / "clicking.webp",
        save_all=True,
        append_images=images[1:],
        duration=milliseconds,
        loop=0,
        quality=85,
        minimize_size=True,
    )
