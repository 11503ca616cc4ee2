"""A set of large DNA families, from close to saturated: `python -m fitting.simulated_dna FOLDER`.

Few such families have a reference, too few to calibrate confidence on.
"""

import argparse
from pathlib import Path

import numpy as np

from msadb.workspace.evaluation import simulate

FAMILIES, SEQUENCES, LENGTH = 30, 70, 720
# Each family draws from these ranges, evenly on a logarithmic scale.
HEIGHT, DELETION_RATE, GAMMA_SHAPE = (0.2, 2.5), (0.003, 0.04), (0.5, 3)


def main() -> None:
    """Write `in/` and `ref/`."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder, rng = parser.parse_args().folder, np.random.default_rng(0)
    for side in ("in", "ref"):
        (folder / side).mkdir(parents=True, exist_ok=True)
    for seed in range(FAMILIES):
        height, rate, shape = np.exp(rng.uniform(*np.log([HEIGHT, DELETION_RATE, GAMMA_SHAPE]).T))
        true = simulate(
            count=SEQUENCES, length=LENGTH, alphabet="dna", model="k80", seed=seed,
            height=height, deletion_rate=rate, gamma_shape=shape,
        )  # fmt: skip
        text = "".join(f">{name}\n{row}\n" for name, row in true)
        (folder / f"ref/dna{seed}.fa").write_text(text)
        (folder / f"in/dna{seed}.fa").write_text(text.replace("-", ""))


if __name__ == "__main__":
    main()
