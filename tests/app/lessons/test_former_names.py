"""The name of a merged lesson opens the lesson that took it in."""

from app.tabs.arrival import arrival
from bftcore.teaching import catalogue
from bftcore.teaching.export import as_scenario

MERGED = catalogue.lesson("what-lambda-does")


def test_the_catalogue_knows_a_former_name_but_does_not_list_it():
    assert catalogue.lesson("overfitting") is MERGED and "overfitting" not in catalogue.NAMES


def test_a_link_and_an_export_take_a_former_name():
    assert arrival({"lesson": [b"overfitting"]}).scenario == MERGED
    assert as_scenario("overfitting") == MERGED


def test_a_lecturers_file_cannot_take_a_former_name(tmp_path):
    MERGED.save(tmp_path / "overfitting.json")
    lessons, (fault,) = catalogue.read_folder(tmp_path)
    assert not lessons and "another lesson has this name" in fault
