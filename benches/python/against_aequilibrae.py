"""Cars and lorries on Sioux Falls, beside AequilibraE's assignment.

It needs `pip install aequilibrae==1.7.2`, and `QMI_NETWORKS`. Give it the `qmi` command's path.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from aequilibrae.matrix import AequilibraeMatrix
from aequilibrae.paths import Graph, TrafficAssignment, TrafficClass

ZONES = 24
# Each class's share of the demand, its car units, and the weight that it gives to length.
CLASSES = {"car": (0.7, 1.0, 0.0), "lorry": (0.3, 2.0, 1.5)}


def read_links(path: Path) -> Any:
    rows = [line.split()[:7] for line in path.read_text().splitlines() if re.match(r"\s*\d", line)]
    columns = ["a_node", "b_node", "capacity", "length", "time", "b", "power"]
    links = pd.DataFrame(np.array(rows, dtype=float), columns=columns)
    links = links.astype({"a_node": int, "b_node": int})
    return links.assign(link_id=links.index + 1, direction=1)


def read_demand(path: Path) -> Any:
    demand = np.zeros((ZONES, ZONES))
    for block in path.read_text().split("Origin")[1:]:
        for destination, volume in re.findall(r"(\d+)\s*:\s*([\d.]+)", block):
            demand[int(block.split()[0]) - 1, int(destination) - 1] = float(volume)
    return demand


def peer_class(name: str, links: Any, demand: Any) -> Any:
    share, car_units, length_weight = CLASSES[name]
    zones = np.arange(1, ZONES + 1)
    graph = Graph()
    graph.network = links.copy()
    graph.prepare_graph(zones)
    graph.set_graph("time")
    graph.set_blocked_centroid_flows(False)
    matrix = AequilibraeMatrix()
    matrix.create_empty(zones=ZONES, matrix_names=[name], memory_only=True)
    matrix.index[:] = zones
    matrix.matrix[name][:, :] = share * demand
    matrix.computational_view([name])
    vehicles = TrafficClass(name, graph, matrix)
    vehicles.set_pce(car_units)
    if length_weight:
        vehicles.set_fixed_cost("length", length_weight)
    return vehicles


def peer_flows(network: Path, trips: Path) -> Any:
    links, demand = read_links(network), read_demand(trips)
    assignment = TrafficAssignment()
    assignment.set_classes([peer_class(name, links, demand) for name in CLASSES])
    assignment.set_vdf("BPR")
    assignment.set_vdf_parameters({"alpha": "b", "beta": "power"})
    assignment.set_capacity_field("capacity")
    assignment.set_time_field("time")
    assignment.set_algorithm("bfw")
    assignment.set_cores(1)
    assignment.max_iter, assignment.rgap_target = 3000, 1e-7
    assignment.execute()
    return assignment.results().sort_index()["PCE_tot"].to_numpy()


def own_flows(network: Path, trips: Path) -> Any:
    classes = ", ".join(
        f'"{name}": (share: {share}, car_units: {units}, length_weight: {weight})'
        for name, (share, units, weight) in CLASSES.items()
    )
    files = f"network: File({json.dumps(str(network))}), demand: File({json.dumps(str(trips))})"
    with tempfile.TemporaryDirectory() as folder:
        scenario, out = Path(folder, "s.ron"), Path(folder, "out")
        scenario.write_text(f"(game: Traffic({files}, classes: {{{classes}}}))")
        subprocess.run([sys.argv[1], "solve", scenario, "--out", out], check=True)
        return pd.read_csv(out / "links.csv")["flow"].to_numpy()


def main() -> None:
    folder = Path(os.environ["QMI_NETWORKS"], "tntp/SiouxFalls").resolve()
    files = folder / "SiouxFalls_net.tntp", folder / "SiouxFalls_trips.tntp"
    theirs, ours = peer_flows(*files), own_flows(*files)
    errors = abs(ours - theirs)
    print(f"flows differ by {errors.sum() / theirs.sum():.4%} in all", end=", ")
    print(f"and by {(errors / theirs).max():.4%} on the worst link")


if __name__ == "__main__":
    main()
