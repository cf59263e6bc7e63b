"""Descriptors from SMILES."""

import subprocess
import sys
from itertools import combinations

import pytest
from rdkit import Chem

from app.errors import InvalidInput
from app.studies.definition.molecules import descriptors_of
from tests.processes import ROOT

FIELD = "factors.base.smiles"
UNUSUAL = {
    "salt": "CC(=O)[O-].[K+]",
    "metal": "[Pd]",
    "proton": "[H+]",
    "hydride": "[Na+].[H-]",
    "hydrogen": "[H][H]",
    "ferrocene": "[Fe+2].c1cc[cH-]c1.c1cc[cH-]c1",
    "bonded ferrocene": "C12C3C4C5C1[Fe]23451678C2C1C6C7C82",
    "fragment": "*C",
    "long chain": "C" * 250,
}


def refusal(smiles):
    with pytest.raises(InvalidInput) as raised:
        descriptors_of(smiles, FIELD)
    return raised.value.errors[0]


def ring_of_rings(count):
    return "c1cc2ccc1" + "c1ccc(cc1)" * (count - 2) + "c1ccc2cc1"


def cluster(atoms):
    molecule = Chem.RWMol(Chem.MolFromSmiles(".".join(["[Fe]"] * atoms)))
    for pair in combinations(range(atoms), 2):
        molecule.AddBond(*pair, Chem.BondType.SINGLE)
    return Chem.MolToSmiles(molecule)


def test_descriptors_are_those_of_the_textbook():
    found = descriptors_of({"ethanol": "CCO", "benzene": " c1ccccc1\n"}, FIELD)
    assert found["ethanol"]["MolWt"] == pytest.approx(46.07, abs=0.01)
    assert [one["NumHDonors"] for one in found.values()] == [1, 0]
    assert [one["NumAromaticRings"] for one in found.values()] == [0, 1]


def test_a_molecule_has_the_same_numbers_alone_and_however_it_is_written():
    together = descriptors_of({"aspirin": "CC(=O)Oc1ccccc1C(=O)O", "water": "O"}, FIELD)
    assert descriptors_of({"other": "OC(=O)C1=CC=CC=C1OC(C)=O"}, FIELD)["other"] == together["aspirin"]


def test_salts_ions_and_metals_get_every_descriptor_in_silence(capfd):
    found = descriptors_of(UNUSUAL, FIELD)
    assert len({tuple(one) for one in found.values()}) == 1
    for one in found.values():
        numbers = [value for value in one.values() if value is not None]
        assert len(numbers) > 150
        assert all(type(value) is float and abs(value) <= 1e50 for value in numbers)
    assert None in found["metal"].values()
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        *[(text, "is not a SMILES") for text in ("", "XPhos", "C1CC", "CC O", "CCé", "CC\0N", "C\ud800")],
        ("C(C)(C)(C)(C)C", "valence"),
        ("c1cccc1", "kekulize"),
        ("C" * 251, "250 atoms"),
        ("C" * 2001, "2,000 characters"),
        (cluster(12), "dense cage"),
        *[(ring_of_rings(count), "ring of rings") for count in (12, 32, 40)],
    ],
    ids=lambda text: ascii(text[:20]),
)
def test_a_refusal_names_the_level_the_fault_and_the_remedy(text, fault, capfd):
    field, message = refusal({"good": "CCO", "bad": text})
    assert field == f"{FIELD}.bad"
    assert fault in message
    assert '"levels"' in message
    assert capfd.readouterr() == ("", "")


def test_too_many_molecules_or_atoms_are_refused():
    assert "2,000" in refusal({str(number): "C" for number in range(2001)}).message
    assert "50,000 atoms" in refusal({str(number): "C" * 100 for number in range(501)}).message


def test_without_rdkit_the_refusal_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "rdkit", None)
    field, message = refusal({"ethanol": "CCO"})
    assert field == f"{FIELD}.ethanol"
    assert "'CCO'" in message
    assert "nextmeasure[chem]" in message


def test_rdkit_is_imported_only_on_use():
    code = "import sys, app.studies.definition.molecules; sys.exit('rdkit' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0
