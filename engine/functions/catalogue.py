"""Every benchmark, by name."""

from engine.functions.benchmark import Benchmark
from engine.functions.cec2019 import CEC_2019
from engine.functions.classic import CLASSIC

BENCHMARKS: dict[str, Benchmark] = {
    benchmark.name: benchmark for benchmark in (*CLASSIC, *CEC_2019)
}
