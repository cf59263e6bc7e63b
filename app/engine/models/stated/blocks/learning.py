"""From one outcome's readings in several blocks to knowledge about an average block."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from app.engine.evidence.readings import Modelled, Readings
from app.engine.models.base import Knowledge, ListedModel
from app.engine.models.stated.binary import TrialsModel
from app.engine.models.stated.blocks import binary, numeric
from app.engine.models.stated.blocks.offsets import Layout


def in_blocks(
    model: ListedModel, readings: Readings, names: Sequence[str], sign: float, learn: numeric.Learn
) -> tuple[Knowledge, Modelled]:
    """`names` are those of all blocks. The model takes the readings times `sign`, by way of `learn`."""
    layout = Layout.of(readings, np.array(readings.targets, np.int64))
    if isinstance(model, TrialsModel):
        belief, corrected, offsets = binary.learned_in_blocks(model, readings, layout)
        knowledge = replace(learn(readings.only(np.zeros(len(readings), bool)), 0.0)[0], belief=belief)
        means = offsets.mean
    else:
        knowledge, corrected, offsets = numeric.learned_in_blocks(model, readings, layout, sign, learn)
        means = sign * offsets.mean
    pairs = zip(means.tolist(), np.linalg.norm(offsets.root, axis=1).tolist(), strict=True)
    return knowledge, Modelled(
        corrected, offsets=dict(zip((names[at] for at in layout.numbers), pairs, strict=True))
    )
