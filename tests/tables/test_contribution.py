from bftcore.scenario import Data
from bftcore.tables import read_table
from bftcore.tables.contribution import Contribution


def test_a_tables_points_go_but_an_earlier_equal_of_one_stays():
    pairs = read_table(b"x,y\n1,2\n3,4\n").pairs("x", "y")
    contribution = Contribution().with_reading(Data(x=[1], y=[2]), pairs)
    left = contribution.removed_from(Data(x=[1, 1, 3, 5], y=[2, 2, 4, 6], held_out=[3]))
    assert left.x.tolist() == [1, 5]
    assert left.is_held_out.tolist() == [False, True]
