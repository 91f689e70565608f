import csv
import io
import json
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout

import numpy as np
import pytest
from scipy.stats import norm

from bftcore import ConditionalDensity, Scenario
from bftcore.cli import main

from .checks import refusal

SHIFTS = {"=east": 0, "<b>west": 4}


def write_table(path, rows, seed):
    """y is normal about 3 size + the shop's shift. The code and the day mean nothing."""
    rng = np.random.default_rng(seed)
    size, shop = rng.uniform(0, 4, rows).round(3), rng.choice(list(SHIFTS), rows)
    centre = 3 * size + [SHIFTS[each] for each in shop]
    y = (centre + rng.normal(size=rows)).round(4)
    days = [f"{rng.integers(1, 29):02}/03/2024" for _ in range(rows)]
    columns = [f"r{n}" for n in range(rows)], size, shop, rng.choice([10, 20, 30], rows), days, y
    lines = (",".join(map(str, row)) for row in zip(*columns, strict=True))
    path.write_text("\n".join(["id,size,shop,code,day,y", *lines, ""]))
    return centre, y


def read_csv(path):
    return list(csv.DictReader(path.read_text("utf-8").splitlines()))


def fit(*arguments):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        status = main(["fit", *map(str, arguments)])
    assert (status, err.getvalue()) == (0, "")
    return out.getvalue()


@pytest.fixture
def table(tmp_path):
    write_table(tmp_path / "first.csv", 150, 0)
    return tmp_path / "first.csv"


def test_a_mixed_table_gives_calibrated_quantiles_for_new_rows(table, tmp_path):
    new, files = tmp_path / "new.csv", {n: tmp_path / n for n in ("out", "csv", "html", "scenario")}
    centre, y = write_table(new, 400, 1)
    new.write_text(new.read_text() + "last,,north,10,,\n")
    result = json.loads(
        fit(
            *(table, "--y=y", "--x=size", "--x=3", "--x=day", "--category=code", "--json"),
            *("--hold=shop=<b>west", "--hold=day=02/03/2024", "--predict", new, "--levels=5%,0.95"),
            *(f"--{name}={file}" for name, file in files.items()),
        )
    )
    assert list(result["covariates"].values()) == ["number", "category", "date", "category"]
    assert list(result["relevance"])[:2] == ["size", "shop"] and result["x"] == "size"
    assert result["held"]["day"] == "2024-03-02"
    np.testing.assert_allclose(result["mean"], 3 * np.array(result["at"]) + 4, atol=0.6)
    assert result["coverage"]["0.9"] == pytest.approx(0.9, abs=0.07)

    rows, scores = read_csv(files["out"]), result["predictions"]
    assert [row["id"] for row in rows] == [*(f"r{n}" for n in range(400)), "last"]
    assert {row["shop"] for row in rows} == {"'=east", "<b>west", "north"}
    low, high = np.array([[row["q05"], row["q95"]] for row in rows], dtype=float)[:400].T
    assert np.abs(low - norm.ppf(0.05, centre)).mean() < 0.4
    assert scores["coverage"]["0.9"] == pytest.approx(np.mean((low <= y) & (y <= high)))
    assert scores["error"] == pytest.approx(-norm.logpdf(y, centre).mean(), abs=0.12)
    assert (scores["scored"], scores["unseen"]) == (400, {"shop": ["north"]})

    for row in read_csv(files["csv"])[::997]:
        assert float(row["mean"]) == pytest.approx(3 * float(row["size"]) + 4, abs=1)
    page = files["html"].read_text("utf-8")
    assert "<h2>Calibration" in page and "<b>west" not in page
    assert Scenario.load(files["scenario"]).mesh.x.label == "size"


def test_weights_count_and_one_category_is_enough(tmp_path):
    rng = np.random.default_rng(0)
    rows = [(g, 10 * (g == "b") + 5 * k + rng.normal(), 1 - k) for g in "ab" for k in (0, 1) * 30]
    path = tmp_path / "t.csv"
    path.write_text("group,y,w\n" + "".join(f"{g},{y:.4f},{w}\n" for g, y, w in rows))
    lines = fit(path, "--x=group", "--weight=w").splitlines()
    assert lines[0] == "y given group: 120 points, weighted by w, 0 rows skipped"
    means = {line.split()[0]: float(line.split()[1]) for line in lines[-2:]}
    assert means == pytest.approx({"a": 0, "b": 10}, abs=0.7)


@pytest.mark.slow
def test_equal_weights_change_nothing(table):
    header, *rows = table.read_text().splitlines()
    table.write_text("\n".join([f"{header},w", *(f"{row},2" for row in rows)]))
    plain, weighted = (
        json.loads(fit(table, "--x=size", "--json", *more)) for more in ([], ["--weight=w"])
    )
    assert weighted["left_out_error"] == pytest.approx(plain["left_out_error"])


@pytest.mark.slow
def test_one_x_of_dates_predicts_as_the_library_does(tmp_path):
    rng = np.random.default_rng(0)
    days = np.arange(0, 360, 3)
    y = (np.where(rng.random(120) < 0.4, 0, rng.gamma(3, size=120))).round(4)
    dates = (np.datetime64("2023-01-01") + days).tolist()
    first, new, out = (tmp_path / name for name in ("first", "new", "out"))
    first.write_text("day,rain\n" + "".join(map("{:%m/%d/%Y},{}\n".format, dates, y)))
    new.write_text("day\n02/01/2023\nNA\n")
    assert "Wrote 2 rows" in fit(first, "--predict", new, "--out", out)
    expected = ConditionalDensity().fit(dates, y).quantile(["2023-02-01", None], 0.95)
    assert [float(row["q95"]) for row in read_csv(out)] == pytest.approx(expected, rel=1e-4)
    fit(first, "--x-scale", "linear", "--predict", new, "--out", out)
    model, x = ConditionalDensity(x_scale="linear").fit(2023 + days / 365, y), 2023 + 31 / 365
    known, unknown = read_csv(out)
    assert float(known["q95"]) == pytest.approx(model.quantile(x, 0.95), rel=1e-4)
    assert float(known["P(y=0)"]) == pytest.approx(model.pdf(x, 0), rel=1e-4)
    assert (unknown["day"], unknown["mean"]) == ("NA", "")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--x=id", "names rows"),
        ("--along=day", "not an x"),
        ("--hold=shop=north", "no category 'north'"),
        ("--hold=size=big", "must hold numbers"),
        ("--hold=size=1 --along=size", "both --along and held"),
        ("--x-period=24", "--x-period NAME=24"),
        ("--weight=shop", "weight 'shop'"),
        ("--predict=other.csv", "needs --out"),
        ("--predict=other.csv --out=out.csv", "in 'other.csv': There is no column 'shop'"),
        ("--predict=other.csv --out=./other.csv", "overwrite"),
        ("--predict=first.csv --out=no/out.csv", "cannot write"),
        ("--predict=first.csv --out=out.csv --levels=5,95", "between 0 and 1"),
    ],
)
def test_bad_input_is_refused_before_the_fit(arguments, cause, table, monkeypatch, capsys):
    monkeypatch.chdir(table.parent)
    monkeypatch.setattr(ConditionalDensity, "fit", lambda *_, **__: pytest.fail("it fitted"))
    (table.parent / "other.csv").write_text("size,day\n1,2\n")
    assert cause in refusal(["fit", table, "--x=size", "--x=shop", *arguments.split()], capsys)


def test_a_terminal_shows_progress_and_ctrl_c_clears_it(table, capsys):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

        def write(self, text):
            super().write(text)
            if "#" in text:
                raise KeyboardInterrupt

    with redirect_stderr(Terminal()) as terminal:
        assert main(["fit", str(table), "--x=size", "--x=shop", "--json"]) == 130
    *_, shown, blank, rest = terminal.getvalue().split("\r")
    assert shown.startswith("Fitting [#") and blank.isspace() and len(blank) >= len(shown)
    assert rest == capsys.readouterr().out == ""


@pytest.mark.slow
def test_solve_and_help_do_not_load_scikit_learn():
    program = """
import contextlib, sys
from bftcore.cli import main
from bftcore.files import bundled
assert main(["solve", str(min(bundled("assets").glob("lessons/*.json")))]) == 0
for arguments in (["--help"], ["fit", "--help"]):
    with contextlib.suppress(SystemExit):
        main(arguments)
assert "sklearn" not in sys.modules
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0 and "--predict" in done.stdout, done.stderr
