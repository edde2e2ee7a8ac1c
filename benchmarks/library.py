"""A library of a million points, in PostgreSQL. Usage: PYTHONPATH=tests library.py"""

import time

from labemf.library import Library
from postgres import postgres


def main():
    salts = ["NaCl", "NaBr", "KCl", "KBr", "LiCl", "CsCl", "MgCl2", "CaCl2", "NaNO3", "KNO3"]
    with postgres() as (url, _):
        store = Library(url)
        for n in range(1000):
            molality = {salts[n % 10]: 1.0, ("NH4Cl", "NaI", "KI", "LiBr", "CsI")[n // 10 % 5]: 0.5}
            run = {"id": f"{n}", "title": "", "salt": salts[n % 10], "simulated": True}
            point = {"molality": molality, "temperature_C": 25.0, "E_mV": 100.0}
            store.store(run | {"slope_mV": None, "provenance": {}}, [point] * 1000)
        for name, task in (
            ("List", store.runs),
            ("Select one system", lambda: store.points(["NaCl", "NaI"])),
        ):
            began = time.perf_counter()
            print(f"{name}: {len(task())} rows in {time.perf_counter() - began:.2f} s.")


if __name__ == "__main__":
    main()
