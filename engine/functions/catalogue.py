"""Every benchmark, by name."""

from engine.functions.benchmark import Benchmark
from engine.functions.cec2019 import CEC_2019
from engine.functions.classic import CLASSIC
from engine.functions.moving_peaks import MOVING_PEAKS

BENCHMARKS: dict[str, Benchmark] = {
    benchmark.name: benchmark for benchmark in (*CLASSIC, *CEC_2019, *MOVING_PEAKS)
}
