import json
import unicodedata

import pytest
from numpy.testing import assert_allclose

from bftcore import Scenario
from bftcore.cli import main
from bftcore.elicitation.classical import KINDS, Panel
from bftcore.elicitation.excalibur import read_excalibur
from bftcore.errors import InputError

# Made-up experts. The second lists the items in another order, and so does the .rls file.
DTT = """* CLASS ASCII OUTPUT FILE. NQ=   3   QU=   5  50  95
    1  Zoé 2 B    1   log dose 1 2 LOG  1.00000E-0002  1.00000E+0000  1.00000E+0002 5 rats?
    1  Zoé 2 B    2 fourteen chars uni -1.00000E+0003  0.00000E+0000  2.00000E+0000
    1  Zoé 2 B    3         target UNI  1.00000E+0000  2.00000E+0000  3.00000E+0000
    2        A    1 fourteen chars UNI -4.00000E+0000  2.00000E+0000  3.00000E+0000
    2        A    2   log dose 1 2 LOG  2.00000E+0000  3.00000E+0000  4.00000E+0000
    2        A    3         target UNI -9.99500E+0002 -9.99500E+0002 -9.99500E+0002
"""
RLS = """    1         target -9.99600E+0002 UNI What is it?
    2 fourteen chars -1.00000E+0000 UNI
    3   log dose 1 2  5.00000E+0000 LOG
"""
NAN = float("nan")
EXPECTED = Panel(
    [0.05, 0.5, 0.95],
    [[[0.01, 1, 100], [-1000, 0, 2], [1, 2, 3]], [[2, 3, 4], [-4, 2, 3], [NAN] * 3]],
    [5, -1, NAN],
    [True, False, False],
)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_files_from_windows_are_read(encoding):
    files = [(text.replace("\n", "\r\n") + "\x1a").encode(encoding) for text in (DTT, RLS)]
    panel, notes = read_excalibur(*files)
    assert panel.experts == ["Zoé 2 B", "A"]
    assert panel.items == ["log dose 1 2", "fourteen chars", "target"]
    for name in ("levels", "quantiles", "truths", "logarithmic"):
        assert_allclose(getattr(panel, name), getattr(EXPECTED, name))
    assert "left out: 1" in notes[-1]


def test_pasted_spaces_and_separate_accents_keep_their_columns():
    pasted = unicodedata.normalize("NFD", DTT).replace(" ", "\xa0")
    assert read_excalibur(pasted.encode(), RLS.encode())[0].experts == ["Zoé 2 B", "A"]


@pytest.mark.parametrize(
    ("dtt", "rls", "cause"),
    [
        ("", RLS, "empty"),
        (RLS, DTT, "line 1 of the .dtt file: expected a header"),
        (DTT.replace("NQ=   3", "NQ=   4"), RLS, "lists 3 levels"),
        (DTT.replace("    2  ", "2 "), RLS, "line 5 .* columns"),
        (DTT.replace("1.00000E-0002", "1,000"), RLS, "ambiguous"),
        (DTT.replace("1.00000E-0002", "nan"), RLS, "line 2 .* not a number"),
        (DTT[:-20], RLS, "expected 3 quantiles"),
        (DTT + DTT.splitlines()[1], RLS, "second time"),
        (DTT, RLS + RLS, "second time"),
        (DTT, RLS.replace("target", "tarjet"), "'tarjet' is not in"),
        (DTT, RLS.replace("LOG", "UNI"), "was LOG"),
        (DTT + "".join(f"{n:5}{DTT.splitlines()[1][5:]}\n" for n in range(3, 102)), RLS, "limit"),
    ],
    ids=lambda value: value[:12],
)
def test_a_bad_file_names_its_cause(dtt, rls, cause):
    with pytest.raises(InputError, match=cause):
        read_excalibur(dtt.encode(), rls.encode())


def test_the_command_prints_scores_and_the_targets_quantiles(tmp_path, capsys):
    dtt, rls = tmp_path / "study.dtt", tmp_path / "study.rls"
    dtt.write_text(DTT, "cp850")
    assert main(["score", str(dtt)]) == 2
    assert "no .rls file" in capsys.readouterr().err
    rls.write_text(RLS)
    assert main(["score", str(dtt), str(rls), "--json", "--encoding", "cp850"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["experts"][0]["name"] == "Zoé 2 B"
    for score in ("calibration", "information"):
        assert_allclose([entry[score] for entry in result["experts"]], getattr(EXPECTED, score))
        for kind in KINDS:
            assert result["pools"][kind][score] == getattr(EXPECTED.pool(kind), score)
    assert main(["score", str(dtt), "--encoding", "cp850"]) == 0
    assert "target equal 1 2 3" in " ".join(capsys.readouterr().out.split())


def test_the_command_scores_a_scenario(tmp_path, capsys):
    answer = {"seed": "depth", "values": [1, 2, 4]}
    asked = {"seeds": [{"name": "depth", "truth": 3}]}
    templates = [{"name": "Made up", "statements": [], "seeds": [answer]}]
    mesh = {axis: {"start": 0, "stop": 1, "points": 5} for axis in "xy"}
    Scenario(mesh=mesh, prior={"templates": templates}, elicitation=asked).save(
        tmp_path / "saved.json"
    )
    assert main(["score", str(tmp_path / "saved.json"), "--json"]) == 0
    (expert,) = json.loads(capsys.readouterr().out)["experts"]
    expected = Panel([0.05, 0.5, 0.95], [[[1, 2, 4]]], [3])
    assert expert["name"] == "Made up"
    assert expert["information"] == pytest.approx(expected.information[0])
