"""Spillback beside UXsim's C++ mode: the same routes in both, and the time of a day and of a solve.

It needs `pip install uxsim`, and `QMI_NETWORKS` for Sioux Falls. Give it the `qmi` command's path.
"""

import contextlib
import csv
import io
import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import uxsim
from uxsim.DTAsolvers import SolverDUE

MOST_BYTES = 8 << 30
SECONDS = 14_400
SOLVER_DAYS = 50
PLATOON = 5

LINKS = "name,start,end,length,u,kappa,merge_priority\n"
DEMAND = "orig,dest,start_t,end_t,q\n"
SMALL = {
    "corridor": (
        "1,a,b,2000,20,0.2,1\n2,b,c,1000,20,0.2,1\n3,c,d,1000,5,0.1,1\n",
        "a,d,0,1200,0.6\n",
    ),
    "merge": (
        "1,a,m,1000,20,0.2,1\n2,b,m,1000,20,0.2,1\n3,m,d,1000,20,0.2,1\n",
        "a,d,0,1500,0.45\nb,d,400,1500,0.6\n",
    ),
}


def rows(path: Path) -> list[list[str]]:
    return list(csv.reader(path.read_text().splitlines()))[1:]


def world(links: Path, demand: Path, platoon: int, logs: bool = True) -> Any:
    quiet = {"print_mode": 0, "save_mode": 0, "show_mode": 0}
    # Its routes come from a log of every step, which takes a city of single vehicles over 16 GB.
    quiet["vehicle_logging_timestep_interval"] = 1 if logs else -1
    built = uxsim.World(deltan=platoon, tmax=SECONDS, random_seed=1, cpp=True, **quiet)
    for node in dict.fromkeys(node for row in rows(links) for node in row[1:3]):
        built.addNode(node, 0, 0)
    for name, start, end, *numbers in rows(links):
        length, speed, density, priority = map(float, numbers)
        built.addLink(name, start, end, length, speed, jam_density=density, merge_priority=priority)
    for origin, destination, *numbers in rows(demand):
        built.adddemand(origin, destination, *map(float, numbers))
    return built


def qmi(folder: Path, links: Path, demand: Path, *arguments: str) -> tuple[float, Any]:
    """The seconds of a whole command, and its summary."""
    files = f"network: File({json.dumps(str(links))}), demand: File({json.dumps(str(demand))})"
    (folder / "s.ron").write_text(f"(game: Traffic({files}, queues: Spillback))")
    command = [sys.argv[1], arguments[0], str(folder / "s.ron"), *arguments[1:]]
    start = time.perf_counter()
    done = subprocess.run([*command, "--force", "--out", str(folder / "out")], capture_output=True)
    seconds = time.perf_counter() - start
    if done.returncode > 1:
        raise RuntimeError(done.stderr.decode())
    return seconds, json.loads((folder / "out/summary.json").read_text())


def replay(name: str, folder: Path, links: Path, demand: Path, driven: Any) -> None:
    """Drives the routes of a finished world again. A platoon's vehicles depart together."""
    numbers = {row[0]: str(number) for number, row in enumerate(rows(links))}
    lines, seconds = ["origin,destination,departure_s,route"], []
    for vehicle in driven.VEHICLES.values():
        route, times = vehicle.traveled_route()
        departure = vehicle.departure_time_in_second
        seconds.append(times[-1] - departure)
        assert times[-1] >= 0, "a vehicle of UXsim's has not arrived"
        spaced = " ".join(numbers[link.name] for link in route.links)
        lines += [f"{vehicle.orig.name},{vehicle.dest.name},{departure},{spaced}"] * driven.DELTAN
    (folder / "routes.csv").write_text("\n".join(lines))
    found = qmi(folder, links, demand, "judge", "--routes", str(folder / "routes.csv"))[1][
        "traffic"
    ]
    theirs, ours = sum(seconds) / len(seconds), 60 * found["mean_time"]
    print(
        f"{name:<36}mean trip {theirs:.0f} s in UXsim and {ours:.0f} s here"
        f" ({ours / theirs - 1:+.2%}), true gap {found['relative_gap']:.2%}"
    )


def day(links: Path, demand: Path, platoon: int, logs: bool = True) -> tuple[float, Any]:
    driven = world(links, demand, platoon, logs)
    start = time.perf_counter()
    driven.exec_simulation()
    return time.perf_counter() - start, driven


def race(folder: Path, links: Path, demand: Path) -> None:
    replay("Sioux Falls, platoons", folder, links, demand, day(links, demand, PLATOON)[1])
    their_day = day(links, demand, 1, logs=False)[0]
    start = time.perf_counter()
    with contextlib.redirect_stdout(io.StringIO()):
        solver = SolverDUE(lambda: world(links, demand, PLATOON), cpp=True)
        solved = solver.solve(max_iter=SOLVER_DAYS, print_progress=False)
    their_solve = time.perf_counter() - start
    replay("Sioux Falls, its solver's routes", folder, links, demand, solved)
    print(f"UXsim: a day {their_day:.2f} s, {SOLVER_DAYS} days of its solver {their_solve:.1f} s")
    for seed in "123":
        pooled = ["--set", "learner=(count: All, sharing: Pooled)", "--seed", seed]
        seconds, found = qmi(folder, links, demand, "run", *pooled)
        # Our day includes its share of all planning, reading and writing.
        our_day = seconds / found["iterations"]
        print(
            f"pooled, seed {seed}: gap {found['traffic']['relative_gap']:.2%} in {seconds:.2f} s,"
            f" {their_solve / seconds:.0f} times as fast;"
            f" a day {1e3 * our_day:.0f} ms, {their_day / our_day:.0f} times as fast"
        )


def main() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        links, demand = folder / "links.csv", folder / "demand.csv"
        for case, (link_rows, demand_rows) in SMALL.items():
            links.write_text(LINKS + link_rows)
            demand.write_text(DEMAND + demand_rows)
            replay(case, folder, links, demand, day(links, demand, 1)[1])
        stem = Path(os.environ["QMI_NETWORKS"]).resolve() / "uxsim/sioux_falls/siouxfalls"
        race(folder, Path(f"{stem}_links.csv"), Path(f"{stem}_demand.csv"))


if __name__ == "__main__":
    main()
