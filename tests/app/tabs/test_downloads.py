"""Whatever leaves the page waits for the files that were given before."""

from app.export.lesson import lesson_page
from app.session.opening import opening_scenario
from app.tabs.live.controls.files import Files
from app.tabs.live.controls.sharing import Sharing
from bftcore import Scenario
from bftcore.reports.summary import Summary


def test_save_share_and_export_wait_for_a_table(page):
    files = Files(page.visit)
    sharing = Sharing(files)

    def has_link():
        return any(child.kind == "link" for child in sharing.view().children)

    files.open("t.csv", b"x,y\n1,5\n4,9\n6,8\n10,15\n")
    files.save()
    files.export_menu(lesson_page).action("'density.csv'")
    sharing.view().action(True)
    assert not has_link()
    page.until(lambda: len(page.visit.downloads) == 2)
    saved, exported = page.visit.downloads
    data = Scenario.from_json(saved.content).data
    assert data.y.tolist() == [5, 9, 8, 15]
    assert exported.content == Summary.of_step(page.settled().step, data.x, data.y).to_csv()
    assert has_link()


def test_a_file_that_cannot_be_read_does_not_hold_up_save(page):
    files = Files(page.visit)
    files.open("broken.json", b"{")
    files.save()
    page.until(lambda: page.visit.downloads)
    assert Scenario.from_json(page.visit.downloads[0].content) == opening_scenario()
    assert page.state.message.is_error
