"""A reader of the manual, who checks what it promises and takes pictures."""

from io import BytesIO
from pathlib import Path

from PIL import Image
from playwright.sync_api import ViewportSize, expect

from tests.browser.server import ROOT
from tests.browser.visitor import Visitor

PICTURES = ROOT / "assets/pictures"
GAP = 12
# A narrow picture stays legible when a page shrinks it.
SMALL_WINDOW: ViewportSize = {"width": 1200, "height": 660}


class Reader(Visitor):
    def sees(self, *texts: str) -> None:
        for text in texts:
            expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible()

    def tick(self, label: str) -> None:
        self.page.get_by_role("checkbox", name=label, exact=True).check()

    def pick_file(self, button: str, path: Path) -> None:
        with self.page.expect_file_chooser() as pending:
            self.press(button)
        pending.value.set_files(path)

    def screen(self) -> Image.Image:
        return Image.open(BytesIO(self.page.screenshot())).convert("RGB")

    def still_screen(self) -> Image.Image:
        """The screen once it has stopped changing, since bands follow a pause in the edits."""
        shots = [b""]

        def is_still() -> bool:
            self.page.wait_for_timeout(1200)
            shots.append(self.screen().tobytes())
            return shots[-1] == shots[-2]

        self.until(is_still)
        return self.screen()

    def picture(self, crop: tuple[int, int, int, int] | None = None) -> Image.Image:
        """`crop` has the left, top, right and bottom edges, in pixels."""
        self.page.mouse.move(0, 0)
        return self.still_screen().crop(crop)


def save(name: str, *parts: Image.Image) -> None:
    """The parts stand side by side."""
    width = sum(part.width + GAP for part in parts) - GAP
    image, left = Image.new("RGB", (width, parts[0].height), "lightgrey"), 0
    for part in parts:
        image.paste(part, (left, 0))
        left += part.width + GAP
    image.save(PICTURES / f"{name}.webp", quality=88, method=6)
