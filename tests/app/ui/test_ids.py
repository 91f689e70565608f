import pytest

from app import header
from app.session.state import State
from app.tabs.elicit.answer import answer_controls
from app.tabs.elicit.editor import Editor
from app.tabs.lessons.card import LessonCard
from app.tabs.live.controls import prior, solver
from app.tabs.live.controls.advanced import advanced_section
from app.tabs.live.controls.data import DataSection
from app.tabs.live.controls.files import Files
from app.tabs.live.controls.mesh import mesh_section
from app.tabs.live.controls.model import model_section
from app.tabs.live.controls.sharing import Sharing
from app.tabs.live.controls.templates import templates_section
from app.tabs.live.plots import Board
from app.ui.controls import describe
from app.ui.form import Form, Setting
from app.ui.widgets import button, column, menu, row, select
from app.ui.workspace import Workspace
from bftcore import InputError
from bftcore.teaching.catalogue import NAMES, lesson


def keyed(tree):
    widgets = {}
    describe(tree, widgets)
    return widgets


def controls(visit, board):
    form, files, editor = Form(visit.state), Files(visit), Editor(visit.state)
    top = header.header(visit.state, files, Sharing(files), Workspace("", {}), print, frozenset())
    return column(
        column(top, id="header"),
        LessonCard(visit, print).view(),
        DataSection(visit.state, files).view(form),
        model_section(form, visit.scenario),
        prior.prior_section(form, print, visit.player.worker, frozenset()),
        templates_section(form, visit.player, board),
        solver.solver_section(form, visit.player),
        mesh_section(form),
        advanced_section(visit, board.gestures),
        *(answer_controls(editor, form) if editor.template else ()),
    )


def test_rewording_changes_no_key(page, monkeypatch):
    board = Board(page.visit)
    before = keyed(controls(page.visit, board))
    monkeypatch.setattr(header, "_TABS", {"live": "Jetzt"})
    monkeypatch.setattr(prior, "STRENGTH", Setting("prior.strength", "Stärke", ""))
    monkeypatch.setattr(solver, "METHOD", Setting("solver.method", "Verfahren", ""))
    after = keyed(controls(page.visit, board))
    assert list(after) == list(before)
    assert {"Jetzt", "Stärke", "Verfahren"} <= {each.props["label"] for each in after.values()}


def test_each_lessons_controls_have_keys_of_their_own(page):
    board = Board(page.visit)
    for name in NAMES:
        page.visit.state = State(lesson(name))
        assert "/prior/prior.strength/slider" in keyed(controls(page.visit, board))


def test_a_choice_goes_by_its_value_whatever_its_label_and_place():
    chosen = []
    _, sent = select("a", "A", {"One": 1, "Two": 2}, 1, print).props["options"][1]
    select("a", "B", {"Zwei": 2, "Two": 3}, 3, chosen.append).action(sent)
    menu("a", "B", {"Zwei": 2, "Two": 3}, chosen.append).action(sent)
    assert chosen == [2, 2]
    with pytest.raises(InputError, match="no longer on offer"):
        menu("a", "A", {"One": 1, "Two": 3}, chosen.append).action(sent)


def test_a_key_is_neither_inherited_nor_shared():
    first, second = (row(button(id, "Remove", print)) for id in "ab")
    assert list(keyed(column(first, second))) == ["/a", "/b"]
    assert list(keyed(column(second))) == ["/b"]
    with pytest.raises(ValueError, match="two widgets have the key /a"):
        keyed(column(first, first))
