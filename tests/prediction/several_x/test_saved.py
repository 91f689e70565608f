"""A saved table fit keeps working. Run as a module with a NAME, this saves a new one."""

import json
import lzma
import pickle
import sys
from pathlib import Path

import numpy as np
import pytest

from bftcore import ConditionalDensity

FORMATS = Path(__file__).parents[2] / "formats"
ROWS = {
    "size": [0.5, 4, None],
    "kind": ["a", "b", "b"],
    "day": ["2024-02-01", "2024-03-09", "2024-01-05"],
}


def predictions(model):
    found = {
        "logpdf": model.logpdf(ROWS, [0, 9, 2.5]),
        "quantile": model.quantile(ROWS, [[0.3, 0.9]]),
        "mean": model.predict(ROWS),
        "along": model.summary("kind").mean,
        "calibration": model.calibration().observed[::20],
    }
    return {name: values.tolist() for name, values in found.items()}


@pytest.mark.parametrize("path", sorted(FORMATS.glob("table-fit-*.values")), ids=lambda p: p.stem)
def test_a_pickled_table_fit_predicts_as_it_did(path):
    content = lzma.decompress(path.with_suffix(".pickle.xz").read_bytes())
    assert b"sklearn." not in content  # scikit-learn's own objects do not outlast its versions
    found = predictions(pickle.loads(content))
    for name, values in json.loads(path.read_text()).items():
        np.testing.assert_allclose(found[name], values, rtol=1e-5, atol=1e-8, err_msg=name)


if __name__ == "__main__":
    # Zeros and two modes, so that it holds every part of the fit.
    rng = np.random.default_rng(0)
    size, kind = rng.uniform(0, 3, 120), rng.choice(["a", "b"], 120)
    y = 2 + size + (kind == "b") + rng.choice([0, 5], 120) + rng.normal(0, 0.2, 120)
    x = {"size": size, "kind": kind, "day": np.datetime64("2024-01-01") + np.arange(120)}
    fitted = ConditionalDensity().fit(x, y * (rng.random(120) > 0.2))
    stem = FORMATS / f"table-fit-{sys.argv[1]}"
    stem.with_suffix(".pickle.xz").write_bytes(lzma.compress(pickle.dumps(fitted)))
    stem.with_suffix(".values").write_text(json.dumps(predictions(fitted)) + "\n")
