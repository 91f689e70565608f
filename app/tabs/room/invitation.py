"""How people get into a room: its code, its QR code and links to copy."""

from functools import lru_cache

from bftcore.rooms import link

from ...ui.widgets import Widget, column, text


def copy_button(label: str, content: str, tip: str = "") -> Widget:
    """It copies `content` without showing it, so a secret stays off the projector."""
    return Widget("copy", "", {"label": label, "content": content, "tip": tip})


def invitation(address: str, invited: str) -> Widget:
    """`invited` is the room's code with its key."""
    code = invited.partition("-")[0]
    short = link(address, "room", code).removeprefix("http://")
    return column(
        Widget("qr", "", {"rows": _qr_rows(link(address, "room", invited))}),
        text(code, "room-code"),
        text(short, "room-link"),
        look="invitation",
    )


@lru_cache(maxsize=64)
def _qr_rows(content: str) -> list[str]:
    import segno

    return ["".join(map(str, row)) for row in segno.make_qr(content).matrix_iter(border=4)]
