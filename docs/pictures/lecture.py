"""The steps of docs/first-lecture.md, under their numbers."""

from playwright.sync_api import expect

from app.ui.key import entries_in

from .reader import SMALL_WINDOW, Reader, save


def follow(reader: Reader) -> None:
    add_points(reader)
    show_a_lesson(reader)
    share(reader)
    overrule_a_guess(reader)
    let_phones_join(reader)


def errors(reader: Reader) -> dict[str, float]:
    key = {name: list(reader.column("errors-key", name)) for name in ("text", "colour")}
    entries = (entry.text.split() for entry in entries_in(key))
    return {words[0]: round(float(words[-1]), 1) for words in entries if words[0] != "predictive"}


def add_points(reader: Reader) -> None:
    # 1, 2
    reader.sees("80 points")
    for count, point in enumerate([(1.8, 13), (2, 13.4), (2.2, 13)], 81):
        reader.click_at(*point)
        reader.sees(f"{count} points")
    reader.sees("Settled")
    save("lecture-points", reader.picture())
    assert errors(reader) == {"train": 2.1, "test": 2.3}
    # 3, 4
    pictures = []
    for strength in (100, 0.003):
        reader.type("Prior strength λ", strength)
        pictures.append(reader.picture((0, 120, 806, 536)))
    save("lecture-strength", pictures[0], pictures[1].crop((312, 0, 806, 416)))
    # 5
    assert errors(reader) == {"train": 0.9, "test": 3.1}


def show_a_lesson(reader: Reader) -> None:
    # 6
    reader.choose("Lessons", "What λ does")
    reader.sees("Here are 30 made-up days")
    # 7
    reader.press("Present")
    reader.page.keyboard.press("PageDown")
    reader.sees("What will you see?")
    save("lecture-present", reader.picture())
    # 8
    reader.press("An almost flat picture")
    reader.sees("The prior wins")
    reader.press("Present")


def share(reader: Reader) -> None:
    # 9, 10
    reader.press("Share")
    expect(reader.field("Link")).not_to_have_value("")
    reader.context.grant_permissions(["clipboard-read", "clipboard-write"])
    reader.press("Copy")
    student = Reader(reader.context.browser, reader.page.evaluate("navigator.clipboard.readText()"))
    student.sees("What λ does", "Here are 30 made-up days")
    assert len(student.points) == 30
    student.context.close()
    reader.page.keyboard.press("Escape")
    reader.press("Model and files")


def overrule_a_guess(reader: Reader) -> None:
    # 11
    reader.page.set_viewport_size(SMALL_WINDOW)
    reader.choose("Lessons", "A template as a first guess")
    for number, answer in enumerate(["On hot days", None, "Rise with the dots", None], 2):
        reader.press("Next")
        reader.sees(f"step {number}/5")
        if answer:
            reader.press(answer)
            reader.sees("Right.")
    reader.still_screen()
    reader.drag((11, 170), (29, 40))
    reader.still_screen()
    # 12
    reader.press("Stream")
    reader.sees("The stream has ended, at 2,000 points")
    save("lecture-stream", reader.picture())


def let_phones_join(reader: Reader) -> None:
    """Step 16 is left out, since it would open the server to the network."""
    # 13
    reader.choose("Lessons", "One point")
    reader.press("Room")
    reader.press("Start a class")
    reader.sees("0 joined, 0 points")
    address = "http://" + reader.page.locator(".room-link").inner_text()
    # 14
    reader.press("Go to the plots")
    phone = Reader(reader.context.browser, address, 320, 660, wait=False, has_touch=True)
    phone.page.goto(address)
    phone.sees("Tap the plot")
    # 15
    pad = phone.page.get_by_test_id("pad")
    box = pad.bounding_box()
    for across, down in [(0.2, 0.7), (0.5, 0.5), (0.8, 0.3)]:
        pad.tap(position={"x": across * box["width"], "y": down * box["height"]})
    phone.sees("All saved")
    reader.sees("1 joined, 3 points")
    save("lecture-class", reader.picture(), phone.picture())
    phone.context.close()
