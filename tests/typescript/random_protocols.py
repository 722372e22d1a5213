"""Writes random protocols from the differential tests' families: random_protocols.py FOLDER FIRST_SEED COUNT."""
import sys
from pathlib import Path


def main(folder: str, first: str, count: str) -> None:
    sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "differential"))
    from families import FAMILIES, generate

    for family in FAMILIES:
        for seed in range(int(first), int(first) + int(count)):
            protocol, _ = generate(family, seed)
            Path(folder, f"{family}-{seed}{protocol.suffix}").write_text(protocol.text)


if __name__ == "__main__":
    main(*sys.argv[1:])
