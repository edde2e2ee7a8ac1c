"""Published numbers that anchor the tests."""

import csv
from pathlib import Path

DATA = Path(__file__).parent / "data"


def rows(path):
    with (DATA / path).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))
