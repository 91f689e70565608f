"""Small browser components for what the stock ones do not do."""

from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent

from bftcore.files import MAX_FILE_BYTES, bundled

_SCRIPTS = bundled("assets") / "scripts"
_STYLE = [(bundled("assets") / "style.css").read_text(encoding="utf-8")]


class Text(JSComponent):
    """Plain text: it is never read as markup, and a change does not lay the page out again."""

    text = param.String()
    kind = param.String("note", doc="Class names of the style sheet.")
    tip = param.String()

    _esm = (_SCRIPTS / "text.js").read_text(encoding="utf-8")
    _stylesheets = _STYLE


class FilePicker(JSComponent):
    """Uploads in pieces, and tells the server of a file that is too large without sending it."""

    label = param.String()
    kind = param.String("outlined")
    tip = param.String()
    limit = param.Integer(MAX_FILE_BYTES, constant=True)

    _esm = (_SCRIPTS / "file-picker.js").read_text(encoding="utf-8")
    _stylesheets = _STYLE

    def __init__(
        self, on_file: Callable[[str, bytes], None], on_error: Callable[[str], None], **params: Any
    ) -> None:
        super().__init__(**params)
        self._on_file, self._on_error = on_file, on_error
        self._received = bytearray()

    def _handle_msg(self, data: dict[str, Any]) -> None:
        name = str(data["name"])[:100]
        if data["offset"] == 0:
            self._received.clear()
        if data.get("unreadable"):
            self._on_error(f"{name}: the browser could not read the file")
        elif max(data["size"], len(self._received)) > MAX_FILE_BYTES:
            self._received.clear()
            self._on_error(f"{name}: larger than the limit of {MAX_FILE_BYTES // 10**6} MB")
        else:
            self._received += data["piece"]
            if len(self._received) < data["size"]:
                self._send_msg({"offset": len(self._received)})
            else:
                content, self._received = bytes(self._received), bytearray()
                self._on_file(name, content)
