"""What it costs a web process to take an upload, to have it named, and to refuse a bomb."""

import gzip
import statistics
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np

from benchmarks.report import publish, table
from tests.support.service import InProcess


def stops(count: int) -> bytes:
    places = np.random.default_rng(1).uniform(10, 60, (count, 2)).tolist()
    rows = (f"{3 * k},Stop {k},{lat:.5f},{lon:.5f}" for k, (lat, lon) in enumerate(places))
    return "\n".join(["id,name,lat,lon", *rows]).encode()


def matrix(count: int) -> bytes:
    words = np.array([str(weight) for weight in (-1, *range(1, 10))], dtype=object)
    rows = np.random.default_rng(1).integers(len(words), size=(count, count))
    np.fill_diagonal(rows, 0)
    return "\n".join(",".join(words[row]) for row in rows).encode()


def post(client, path: str, status: int, **body) -> tuple[float, dict]:
    start = time.process_time()
    response = client.post(path, **body)
    seconds = time.process_time() - start
    assert response.status_code == status, response.text
    return seconds, response.json


def naming(client, content: bytes, fields: dict, times: int = 0) -> list[str]:
    """`times` is how often an experiment names the file; the largest do not fit in one."""
    seconds, upload = post(client, "/v1/instances", 201, data=content)
    objective = {"instance": upload["id"], **fields}
    documents = {"/v1/jobs": {"objective": objective}}
    if times:
        objectives = [objective | {"label": str(k)} for k in range(times)]
        documents["/v1/experiments"] = {"objectives": objectives, "algorithms": ["auto"], "runs": 1}
    named = [
        statistics.median(post(client, path, 202, json=document)[0] for _ in range(3))
        for path, document in documents.items()
    ]
    return [f"{figure:.3f}" for figure in (seconds, *named)] + ["too large for one"] * (not times)


def refusing(client) -> float:
    worst = 0.0
    for filling in (b"0 0\n", b"[],", b"\n", b","):
        bomb = gzip.compress(filling * (2**20 // len(filling))) * 60
        for layers in (bomb, gzip.compress(bomb), gzip.compress(gzip.compress(bomb * 4))):
            worst = max(worst, post(client, "/v1/instances", 422, data=layers)[0])
    return worst


def main() -> None:
    cases = {
        "100,000 stops, with a `start` by name": lambda: (stops(10**5), {"start": "Stop 99999"}, 5),
        "1,000,000 stops, the same": lambda: (stops(10**6), {"start": "Stop 999999"}),
        "A matrix of 5,000 cities, with `no_road`": lambda: (matrix(5000), {"no_road": -1}),
    }
    with tempfile.TemporaryDirectory() as folder:
        app = InProcess(data_dir=Path(folder))
        with closing(app.database):
            rows = [[name, *naming(app.client(), *make())] for name, make in cases.items()]
            worst = refusing(app.client())
    publish(
        "Uploads",
        f"""CPU seconds of the web process, with SQLite. A file is uploaded once, and the figures
for naming it are medians of three requests.

{table(["CSV file", "Upload", "A job names it", "An experiment names it five times"], rows)}

Of twelve small files that unpack to 60 or 240 MiB through one to three layers of gzip, the dearest
takes {worst:.2f} s to refuse.
""",
    )


if __name__ == "__main__":
    main()
