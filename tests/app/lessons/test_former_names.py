"""The name of a merged lesson opens the lesson that took it in."""

from bftcore.teaching import catalogue

MERGED = catalogue.lesson("what-lambda-does")


def test_the_catalogue_knows_a_former_name_but_does_not_list_it():
    assert catalogue.lesson("overfitting") is MERGED and "overfitting" not in catalogue.NAMES


def test_a_lecturers_file_cannot_take_a_former_name(tmp_path):
    MERGED.save(tmp_path / "overfitting.json")
    lessons, (fault,) = catalogue.read_folder(tmp_path)
    assert not lessons and "another lesson has this name" in fault
