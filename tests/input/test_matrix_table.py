from math import inf

import pytest

import mctp
from mctp._model.problem.problem import model_of
from mctp._support import limits

PLACES = "id,role,x,y\n{0},base,0,0\nw,watched,10,11\n{1},required,5,5\n{2},optional,10,10\n"
DISTANCES = [[0, 1.5, inf], [3, 0, 4], [5, 6, 0]]
LAYOUTS = {
    "bare": "0,1.5,\n3,0,4\n5,6,0",
    "empty diagonal": ",1.5,inf\n3,,4\n5,6,\n",
    "spaces": "0 1.5 inf\n3  0   4\n5 6 0 \n",
    "bare with the watched": "0,9,1.5,\n9,0,9,9\n3,9,0,4\n5,9,6,0",
    "both edges": ",{0},{1},{2}\n{0},0,1.5,\n{1},3,0,4\n{2},5,6,0",
    "shuffled, with others": "from/to,{2},other,{0},{1}\n{1},4,9,3,0\n{0},,9,0,1.5\n{2},0,9,5,6",
    "header only": "{0},{1},{2}\n0,1.5,\n3,0,4\n5,6,0",
    "no corner": "{0},{1},{2}\n{0},0,1.5,\n{1},3,0,4\n{2},5,6,0",
    "side only": "{0},0,1.5,\n{1},3,0,4\n{2},5,6,0",
    "european": "Road metres;;;\n\n;{0};{1};{2}\n{0};0;1,5;\n{1};3;0;4\n{2};5;6;0\n;;;\n",
    "tabs": "\t{0}\t{1}\t{2}\n{0}\t0\t1.5\t\n{1}\t3\t0\t4\n{2}\t5\t6\t\n",
}


@pytest.fixture
def read(saved):
    def read(matrix, ids="abc", places=PLACES, radius=2):
        table = saved("p.csv", places.format(*ids))
        return mctp.read(table, distances=saved("m.csv", matrix.format(*ids)), radius=radius)

    return read


@pytest.mark.parametrize("ids", ["abc", "123", "012"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_distances(read, layout, ids):
    problem = read(LAYOUTS[layout], ids)
    assert (problem.metric, model_of(problem).travel.distances.tolist()) == ("matrix", DISTANCES)
    assert model_of(problem).places.coverage.coverers(0).tolist() == [3]  # still by the straight line


def test_without_coordinates_the_matrix_decides_what_covers(read):
    places = "id,role\na,base\nw,watched\nb,optional\n"
    problem = read(",a,b,w\na,0,1,2.5\nb,1,0,2\nw,0,9,0", places=places)
    assert model_of(problem).places.covered_by == {1: (2,)}
    with pytest.raises(mctp.InputError, match="'w' needs coordinates, or a column in the matrix"):
        read(",a,b\na,0,1\nb,1,0", places=places)


@pytest.mark.parametrize(
    ("matrix", "ids", "message"),
    [
        ("0,1\n1,0", "abc", "each of the 3 places"),
        ("0,1,2\n1,0,2", "abc", "must be square"),
        ("0,1,2\n1,0\n1,2,0", "abc", "row 2 has 2 distances, not 3"),
        ("0,1,2\n1,0,-2\n1,2,0", "abc", "row 2: the distance in column 3 is '-2'"),
        ("0,1,2\n1,0,-nan\n1,2,0", "abc", "row 2: the distance in column 3 is '-nan'"),
        ("0,1,2\n1,0,far\n1,2,0", "abc", "row 2: the distance in column 3 must be a number"),
        ("0,1,2\n,0,2\n,,0", "abc", "one half of the matrix is empty"),
        (",a,b\na,0,1\nb,1,0", "abc", "no column is labelled 'c'"),
        (",a,b,c\na,0,1,2\nb,1,0,2\nb,1,2,0", "abc", "more than one row is labelled 'b'"),
        (",0,1,2\n0,0,1,2\n1,1,0,2\n2,1,2,0", "123", "no column is labelled '3'"),
        (",1,2,3\n,0,1,2\n,1,0,2\n,1,2,0", "123", "more than one row is labelled ''"),
        ("0,1,2,3\n1,0,1,2\n2,1,0,2\n3,1,2,0", "123", "may be ids or distances"),
    ],
)
def test_a_wrong_matrix(read, matrix, ids, message):
    with pytest.raises(mctp.InputError, match=rf"m\.csv: .*{message}"):
        read(matrix, ids)


def test_too_large_a_matrix(read, monkeypatch):
    monkeypatch.setattr(limits, "MOST_MATRIX_ROWS", 2)
    with pytest.raises(mctp.InputError, match="limit of 2"):
        read(LAYOUTS["bare"])
