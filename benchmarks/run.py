"""Time gridemis beside plain scripts and CDO, each as a whole process: python benchmarks/run.py

Needs GRIDEMIS_REFERENCE_DATA for the stand-in years, and cdo. Prints Markdown; exits 1 if a target is missed.
This process imports nothing heavy, since a child's peak memory starts from its parent's.
"""

import argparse
import compileall
import json
import os
import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
YEAR = "years/GFED4.1s_2015.hdf5"


def cases(work):
    def gridemis(name, path, **keys):
        (work / f"{name}.yaml").write_text(json.dumps({"input": path, "factors": "gfed4", **keys}))
        return [sys.executable, "-m", "gridemis", "run", f"{name}.yaml"]

    plain, years = [sys.executable, HERE / "plain.py"], sorted(work.glob("years/*.hdf5"))
    mce = [{"method": "ward-hao-1991", "mce": {"path": "mce.nc"}}, "gfed4"]
    mce[0]["fuel_class"] = {"peat": "duff"}
    cdo = ["cdo", "-s", "-P", str(os.cpu_count()), "-f", "nc4", "-z", "zip_1", "splitname", "-exprf,cdo.expr"]
    return {
        "One year, NumPy": [*plain, "numpy", "out", YEAR],
        "One year, xarray": [*plain, "xarray", "out", YEAR],
        "One year": gridemis("year", YEAR),
        "Nothing to do": gridemis("year", YEAR),
        "Ten years, NumPy": [*plain, "numpy", "out", *years],
        "Ten years": gridemis("ten", "years/*.hdf5"),
        "To 144x91, CDO": [*cdo, "-remapcon,r144x91", "sparse.nc", "out/"],
        "To 144x91": gridemis("coarse", "sparse.nc", grid="geos-2x2.5"),
        "Daily, to geos-2x2.5": gridemis("daily", "daily/*.hdf5", grid="geos-2x2.5", output={"frequency": "daily"}),
        "Gridded MCE": gridemis("mce", YEAR, factors=mce),
        "Dense field": gridemis("dense", "dense.nc"),
        "0.1 degree": gridemis("fine", "fine.nc"),
    }


def measure(command, work, keep):
    """Seconds, peak MB, and MB written."""
    if not keep:
        shutil.rmtree(work / "out", ignore_errors=True)
        (work / "out").mkdir()
    os.sync()  # so that no case pays for the one before
    with (work / "log").open("w") as log:
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=work, stdout=log, stderr=log)
        _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
    if process.returncode:
        sys.exit((work / "log").read_text())
    size = sum(path.stat().st_size for path in (work / "out").rglob("*") if path.is_file())
    return seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6, size / 1e6


def targets(seconds, memory, size):
    plain = min("One year, NumPy", "One year, xarray", key=seconds.get)
    return [
        ("One year: times as fast as the faster script", seconds[plain] / seconds["One year"], ">=", 5),
        ("One year: peak MB", memory["One year"], "<=", 500),
        ("One year: size over the script's, with manifest and ledger", size["One year"] / size[plain], "<=", 1.05),
        ("Ten years: times as fast", seconds["Ten years, NumPy"] / seconds["Ten years"], ">=", 8),
        ("Ten years: memory over one year's", memory["Ten years"] / memory["One year"], "<=", 1.2),
        ("To 144x91: times as fast as CDO", seconds["To 144x91, CDO"] / seconds["To 144x91"], ">=", 1),
        ("Nothing to do: time over one year's", seconds["Nothing to do"] / seconds["One year"], "<=", 1 / 3),
        ("Daily: peak MB", memory["Daily, to geos-2x2.5"], "<=", 1000),
        ("0.1 degree: peak MB", memory["0.1 degree"], "<=", 1500),
    ]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--work", type=Path, default=HERE / "work", help="holds the inputs between runs (3 GB)")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    work = options.work.resolve()
    if not (work / "cdo.expr").exists():
        if "GRIDEMIS_REFERENCE_DATA" not in os.environ:
            parser.error("set GRIDEMIS_REFERENCE_DATA to the folder of reference data")
        subprocess.run([sys.executable, HERE / "inputs.py", work], check=True)
    compileall.compile_dir(HERE.parent / "gridemis", quiet=1)  # as an installation does
    commands = cases(work)
    rounds = [
        {name: measure(command, work, keep=name == "Nothing to do") for name, command in commands.items()}
        for _ in range(options.rounds)
    ]
    seconds, memory, size = (
        {name: summary(each[name][index] for each in rounds) for name in commands}
        for index, summary in enumerate((statistics.median, max, max))
    )
    print("| Case | Seconds (median) | Range | Peak MB | Output MB |\n|---|--:|--:|--:|--:|")
    for name in commands:
        times = [each[name][0] for each in rounds]
        spread = f"{min(times):.2f}-{max(times):.2f}"
        print(f"| {name} | {seconds[name]:.2f} | {spread} | {memory[name]:.0f} | {size[name]:.0f} |")
    print("\n| Target | Limit | Measured |\n|---|--:|--:|")
    missed = False
    for words, value, sign, limit in targets(seconds, memory, size):
        met = value >= limit if sign == ">=" else value <= limit
        missed |= not met
        print(f"| {words} | {sign} {limit:.4g} | {value:.3g}{'' if met else ' MISSED'} |")
    sys.exit(missed)


if __name__ == "__main__":
    main()
