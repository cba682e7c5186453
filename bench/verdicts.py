#!/usr/bin/env python3
"""Measures how often `compare` fails equal sweeps, and how often it finds 1 dB less on a link.

    verdicts.py PROGRAM
"""
import json
import shutil
import subprocess
import sys
from pathlib import Path

SCENARIO = """
duration_s = 10
engine = "bursts"
channel = { fading = "rayleigh" }
node = [{ name = "a" }, { name = "b" }, { name = "c" }]
link = [{ between = ["a", "b"], margin_db = 10 }, { between = ["b", "c"], margin_db = 20 }]
event = [
  { at_s = 0.1, node = "a", do = "talk", for_s = 4 },
  { at_s = 1, node = "c", do = "alert" },
  { at_s = 2, node = "b", do = "text", text = "where are you" },
  { at_s = 5, node = "c", do = "talk", for_s = 4 },
]
"""
EQUAL_PAIRS = 200
WEAKER_PAIRS = 50
MOST_SEEDS = 30


def sweep(program: str, folder: str, seeds: int, margin_db: float) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    subprocess.run([program, "sweep", "verdicts.toml", f"--seeds={seeds}", f"--out={folder}",
                    f"--set=link.0.margin_db={margin_db}"], check=True, capture_output=True)
    return Path(folder)


def part_of(whole: Path, index: int, seeds: int, folder: str) -> str:
    """A sweep of its own, from seeds that no other part has."""
    shutil.rmtree(folder, ignore_errors=True)
    Path(folder, "results").mkdir(parents=True)
    plan = json.loads((whole / "plan.json").read_text())
    Path(folder, "plan.json").write_text(json.dumps(plan | {"seeds": seeds}))
    for job in range(seeds):
        result = json.loads((whole / f"results/{index * seeds + job}.json").read_text())
        Path(folder, f"results/{job}.json").write_text(json.dumps(result | {"job": job}))
    return folder


def failures(program: str, old: Path, new: Path, parts: list[tuple[int, int]], seeds: int) -> int:
    statuses = [subprocess.run([program, "compare", part_of(old, first, seeds, "old"),
                                part_of(new, second, seeds, "new")], capture_output=True).returncode
                for first, second in parts]
    if not set(statuses) <= {0, 1}:
        sys.exit("compare refused a pair")
    return sum(statuses)


def main(program: str) -> None:
    Path("verdicts.toml").write_text(SCENARIO)
    equal = sweep(program, "equal", 2 * EQUAL_PAIRS * MOST_SEEDS, 10)
    weaker = sweep(program, "weaker", WEAKER_PAIRS * MOST_SEEDS, 9)
    print("seeds,equal_pairs,failed,weaker_pairs,found_on_the_same_seeds,found_on_other_seeds")
    for seeds in (3, 10, MOST_SEEDS):
        apart = [(2 * pair, 2 * pair + 1) for pair in range(EQUAL_PAIRS)]
        same = [(pair, pair) for pair in range(WEAKER_PAIRS)]
        other = [(WEAKER_PAIRS + pair, pair) for pair in range(WEAKER_PAIRS)]
        print(seeds, EQUAL_PAIRS, failures(program, equal, equal, apart, seeds), WEAKER_PAIRS,
              failures(program, equal, weaker, same, seeds),
              failures(program, equal, weaker, other, seeds), sep=",")


if __name__ == "__main__":
    main(sys.argv[1])
