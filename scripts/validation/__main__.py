# ruff: noqa: E501 - the rows of a Markdown table cannot be wrapped
"""Writes docs/validation.md from every module here that has `sections(data, images)`, or prints the named ones."""

from __future__ import annotations

import argparse
import importlib
import os
import sys
import tempfile
from pathlib import Path

_HERE = Path(__file__).resolve().parent
_DOCS = _HERE.parents[1] / "docs"
_FIRST = ("mountains", "blind", "flow", "steep")

_OPENING = """\
# Validation

`scripts/validate DATA_FOLDER` makes every figure and plot here, and writes this page. With a name after it, such as
`mountains`, it prints that part alone. The data belong to others and are not shipped. An RMSE is a root mean square
error, and sources are in the [references](references.md).

## Where the map must not be trusted

| Where | Why | What to do |
| --- | --- | --- |
| At one site, to better than about a tenth | Land cover misses the trees and buildings near a site or a station. | Use the upper bound, and several stations. |
| In deep valleys and on passes (`deep_valley` in `QUALITY`) | The model has no foehn, gap winds or channelling. The map can be too low by half. | Use the upper bound, or a station in the same valley. |
| On steep slopes (`steep` or `capped` in `QUALITY`) | The flow separates there, and the model errs high, most of all in the lee. Few stations stand on such slopes. | Measure, or use a model that lets the flow separate. |
| Anywhere, if the only station is on a summit, on a roof or behind obstacles | The whole map is divided by the model's wind there. | Use several stations, or correct the record to standard exposure. |
| Anywhere, if the anemometer's height is wrong | Taking a 20 m mast for 10 m raises the map by about a tenth. | Ask the agency for the height, and whether the values are reduced to 10 m. |
| Within or just above forest and towns | No station tests it. Streets, edges and single buildings are not resolved. | Read the map as the wind above the roofs or the canopy. |
| On lakes and open fields in wooded or built-up country | The region's roughness puts their wind up to a tenth below WAsP's, and few stations test that. | Compare with `REGIONAL_SHARE=0`, and take the higher. |
| Where the terrain favours a direction from which storms are rare but violent | A short record cannot show that direction's tail. | Use the upper bound, and compare with `COMBINATION=Independent`. |
| On dikes, dunes and banks a few metres high | A satellite's DEM does not resolve them. | Use a laser DEM in cells of 10 to 20 m. |
| Where thunderstorms or tropical cyclones give the highest winds | Their outflows do not follow the ground as this model does, and a short record misses them. | Treat the map as a lower limit. |
| Over about 100 km from a station, or across a mountain range | The storms there may be others. | Add stations. |
| For periods far beyond the record's length, or a changed climate | The bounds assume that the distribution is right and steady. | Compare methods, and use a longer record. |
| At heights far above 10 m | Only one coastal mast tests the profile, and in ordinary strong winds. | Measure at that height. |
| Within 2 km of the maps' edge, or in filled voids (`QUALITY`) | The ground upwind is guessed. | Give the maps a wider margin. |

The checks of single steps stand with their methods: [intervals and disjunct sampling](methods/extremes.md),
[corrections](methods/corrections.md), [synthetic gusts](methods/gusts.md) and [storms and damage](methods/storms.md).
"""


def main() -> None:
    found = sorted(path.stem for path in _HERE.glob("[!_]*.py"))
    parser = argparse.ArgumentParser("scripts/validate", description=__doc__)
    parser.add_argument(
        "data", nargs="?", default=os.environ.get("WINDHAZARD_DATA"), help="or WINDHAZARD_DATA"
    )
    parser.add_argument("only", nargs="*", help=f"print these and write nothing: {', '.join(found)}")
    arguments = parser.parse_args()
    if not (arguments.data and Path(arguments.data).is_dir()) or set(arguments.only) - set(found):
        parser.error(f"give the folder of real data, and then any of: {', '.join(found)}")
    data = Path(arguments.data)
    if arguments.only:
        with tempfile.TemporaryDirectory() as images:
            text = _sections(arguments.only, data, Path(images))
        print("\n".join(line for line in text.splitlines() if not line.startswith("![")))
    else:
        text = _sections(list(dict.fromkeys([*_FIRST, *found])), data, _DOCS / "images")
        (_DOCS / "validation.md").write_text(f"{_OPENING}\n{text}\n", encoding="utf-8")
        print(f"Wrote {_DOCS / 'validation.md'}")


def _sections(names: list[str], data: Path, images: Path) -> str:
    parts = []
    for name in names:
        print(f"Validating: {name}", file=sys.stderr)
        parts.append(importlib.import_module(f".{name}", __package__).sections(data, images).strip())
    return "\n\n".join(parts)


if __name__ == "__main__":
    main()
