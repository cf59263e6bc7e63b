"""Folders stay small enough to take in at a glance."""

from collections import Counter

from tests.processes import ROOT


def test_no_folder_of_parts_has_more_than_15_modules():
    parts = [ROOT / "app" / part for part in ("studies", "engine", "tables")] + [ROOT / "tests"]
    modules = [path for part in parts for path in part.rglob("*.py") if path.name != "__init__.py"]
    counts = Counter(path.parent for path in modules)
    assert len(counts) > 30
    assert [folder for folder, count in counts.items() if count > 15 and folder.name != "policies"] == []
