"""P-medians without a capacity beside FasterPAM."""

import time
from importlib.metadata import version

import kmedoids
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from benchmarks.grouping.measuring import timed
from benchmarks.grouping.median_scale import job
from benchmarks.report import publish, table

CASES = ((1000, 10), (1000, 100), (5000, 10), (5000, 100))


def beside_peer(points: int, medians: int) -> list[str]:
    document = job(points, medians, False)
    places, started = document["objective"]["cities"], time.process_time()
    found = kmedoids.fasterpam(cdist(places, places), medians, random_state=1, n_cpu=1)
    theirs = time.process_time() - started
    value = KDTree(places[found.medoids]).query(places)[0].sum()
    matched, ours = timed(document | {"stop": {"target": value, "evaluations": 1000}})
    ratio = f"{theirs / ours:.1f}" if matched.value <= value else "not reached"
    return [f"{points:,}", medians, f"{value:.2f}", f"{theirs:.3f}", f"{ours:.3f}", ratio]


def main() -> None:
    header = ["Points", "Medians", "Its value", "Its CPU s", "Ours", "Times faster"]
    publish(
        "P-medians: beside FasterPAM",
        "`python -m benchmarks.grouping.beside_fasterpam` makes one run for each row, on uniformly "
        f"random points. FasterPAM, from kmedoids {version('kmedoids')}, takes no capacity and "
        "stops at its first local optimum. Its time includes the matrix of distances that it "
        "needs. Ours is the time that `auto` takes to a plan as good, within 1,000 "
        "evaluations.\n\n" + table(header, [beside_peer(*case) for case in CASES]),
    )


if __name__ == "__main__":
    main()
