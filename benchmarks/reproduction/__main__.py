import sys

from benchmarks.report import ROOT, publish
from benchmarks.reproduction import araco, asdr, immune, jumps, moving

PAGE = ROOT / "docs" / "reproduction.md"
PARTS = {"araco": araco, "asdr": asdr, "jumps": jumps, "immune": immune, "moving": moving}


def main(chosen: list[str]) -> int:
    if unknown := set(chosen) - set(PARTS):
        print(f"Unknown: {', '.join(unknown)}. Choose from: {', '.join(PARTS)}", file=sys.stderr)
        return 2
    for name in chosen or PARTS:
        for title, markdown in PARTS[name].sections():
            publish(title, markdown, page=PAGE)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
