"""Write a made-up road grid as a table for replay.py: two-way edges with a prior and a true cost."""

import argparse
import math

import numpy as np

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("edges", type=int, help="about how many edges")
side = math.ceil(math.sqrt(parser.parse_args().edges / 4)) + 1
rng = np.random.default_rng(0)

print("from,to,mean,sd,cost")
for node in range(side * side):
    for before in [node - 1] * (node % side > 0) + [node - side] * (node >= side):
        # The first row starts at one corner, and the last ends at the other.
        for start, end in ((before, node), (node, before))[:: 1 if node == 1 else -1]:
            mean, sd = rng.uniform(8, 12), rng.uniform(0.5, 2)
            print(f"n{start},n{end},{mean:.3f},{sd:.3f},{max(rng.normal(mean, sd), 0.1):.3f}")
