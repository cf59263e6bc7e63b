"""Descriptors of molecules, from their SMILES, through RDKit. It is imported only when it is needed."""

import math
import threading
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from app.errors import InvalidInput, shown

MOST_MOLECULES = 2_000
MOST_CHARACTERS = 2_000
# The time that a molecule takes grows with the cube of its size; see `_size`.
MOST_ATOMS, MOST_ATOMS_IN_ALL = 250, 50_000
_WALKS_PER_ATOM = 100
_LARGEST = 1e50
# Later digits are left over from arithmetic, and would tell apart molecules that are equal in a descriptor.
_DIGITS = 10
_INSTEAD = 'give "levels" with descriptors of your own'
# RDKit's log is one switch for the process, so one thread must not turn it on while another works.
_QUIET = threading.Lock()

Molecule = Any


def descriptors_of(smiles: Mapping[str, str], field: str) -> dict[str, dict[str, float | None]]:
    """For each name, all of RDKit's descriptors that need no conformer; None where one is undefined.

    A molecule's numbers depend neither on the others nor on how its SMILES is written.
    """
    if len(smiles) > MOST_MOLECULES:
        raise InvalidInput.at(
            field,
            f"{len(smiles):,} molecules are more than the {MOST_MOLECULES:,} of one request. "
            f"Add the others later, or {_INSTEAD}.",
        )
    if not smiles:
        return {}
    try:
        from rdkit import rdBase
        from rdkit.Chem import Descriptors
    except ImportError as error:
        name, text = next(iter(smiles.items()))
        raise InvalidInput.at(
            f"{field}.{name}",
            f"The SMILES {shown(text)} needs RDKit, which this server lacks. "
            f"Install nextmeasure[chem], or {_INSTEAD}.",
        ) from error
    with _QUIET, rdBase.BlockLogs():
        return {
            name: {label: _value(formula, molecule) for label, formula in Descriptors.descList}
            for name, molecule in _molecules(smiles, field).items()
        }


def _molecules(smiles: Mapping[str, str], field: str) -> dict[str, Molecule]:
    """All are read before any is described, so that a refusal is quick."""
    molecules, total = {}, 0
    for name, text in smiles.items():
        molecules[name], size = _read(text, f"{field}.{name}")
        total += size
        if total > MOST_ATOMS_IN_ALL:
            raise InvalidInput.at(
                field,
                f"These {len(smiles):,} molecules have more than the {MOST_ATOMS_IN_ALL:,} atoms of one "
                f"request. Add some of them later, or {_INSTEAD}.",
            )
    return molecules


def _read(text: str, field: str) -> tuple[Molecule, int]:
    """The molecule with its atoms in canonical order, and its size."""
    from rdkit import Chem

    def refusal(fault: str) -> InvalidInput:
        return InvalidInput.at(field, f"{shown(text)} {fault}, or {_INSTEAD}.")

    if len(text) > MOST_CHARACTERS:
        raise refusal(f"has more than {MOST_CHARACTERS:,} characters. Give a smaller molecule")
    text, options = text.strip(), Chem.SmilesParserParams()
    # RDKit would else take whatever follows a space for a name, and drop it without a word.
    options.sanitize = options.removeHs = options.parseName = False
    graph = Chem.MolFromSmiles(text, options) if text and text.isascii() and text.isprintable() else None
    if graph is None:
        raise refusal("is not a SMILES. Write it as in CCO or CC(=O)[O-].[K+]")
    if (size := _size(graph)) > MOST_ATOMS:
        raise refusal(
            f"is too large: the limit is {MOST_ATOMS} atoms, and fewer in a dense cage or a ring of rings. "
            "Give a smaller molecule"
        )
    if (molecule := Chem.MolFromSmiles(text)) is None:
        causes = [" ".join(one.Message().split()) for one in Chem.DetectChemistryProblems(graph)]
        cause = f" ({causes[0][:120]})" if causes else ""
        raise refusal(f"is not a possible molecule{cause}. Correct the SMILES")
    return Chem.MolFromSmiles(Chem.MolToSmiles(molecule)) or molecule, size


def _size(graph: Molecule) -> int:
    """The number of atoms, or more if its paths or rings, which RDKit lists, would take longer than they."""
    from rdkit import Chem

    atoms: int = graph.GetNumAtoms()
    if atoms > MOST_ATOMS:
        return atoms
    bonds = Chem.GetAdjacencyMatrix(graph).astype(float)
    walks_of_four_bonds = ((bonds @ bonds.sum(axis=1)) ** 2).sum()
    size = max(atoms, math.ceil(walks_of_four_bonds / _WALKS_PER_ATOM))
    if size > MOST_ATOMS:
        return size
    # A ring of n rings closes in 2^n ways. This counts them without listing them.
    Chem.FindRingFamilies(graph)
    try:
        return max(size, int(graph.GetRingInfo().NumRelevantCycles()))
    except ValueError:  # too many to count
        return MOST_ATOMS + 1


def _value(formula: Callable[[Molecule], float], molecule: Molecule) -> float | None:
    try:
        with np.errstate(all="ignore"):
            value = float(formula(molecule))
    except (ArithmeticError, LookupError, RuntimeError, ValueError):
        return None
    return float(f"{round(value, _DIGITS):.{_DIGITS}g}") + 0.0 if abs(value) <= _LARGEST else None
