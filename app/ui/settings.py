"""Controls that follow from a model's or a prior's own settings."""

from typing import Literal, get_args, get_origin

from bftcore.spec import Spec

from .form import Form, Setting
from .widgets import Widget


def controls_of(form: Form, path: str, spec: Spec) -> dict[str, Widget]:
    """One for each field that has a title, by its key."""
    found = {}
    for key, field in type(spec).model_fields.items():
        if not field.title:
            continue
        setting, kind = (
            Setting(f"{path}.{key}", field.title, field.description or ""),
            field.annotation,
        )
        if get_origin(kind) is Literal:
            found[key] = form.select(setting, {str(each): each for each in get_args(kind)})
        elif kind is bool:
            found[key] = form.checkbox(setting)
        elif kind is str:
            found[key] = form.text(setting)
        else:
            found[key] = form.number(setting, whole=kind is int)
    return found
