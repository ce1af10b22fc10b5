import json
from pathlib import Path

import pytest

from windhazard.core.errors import InputError
from windhazard.formats.products.regression_file import read_model

STORED = Path(__file__).parents[1] / "interface/stored/version_1/regression.json"


def test_an_upper_limit_without_a_lower_one_is_not_ignored(tmp_path):
    content = json.loads(STORED.read_bytes())
    term = content["regressions"][0]["location"]["terms"][0]
    term.pop("least", None)
    term["greatest"] = 5
    (tmp_path / "model.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match="'least' is missing"):
        read_model(str(tmp_path / "model.json"))
