import subprocess
import sys

from tests.processes import ROOT, clean_environment

HEAD = "from app.engine.numerics.compiled import compiled\n"
FUNCTION = "@compiled('i8()')\ndef {}():\n    return {}\n"


def test_a_change_to_a_callee_in_another_file_reaches_its_cached_callers(tmp_path):
    callers = FUNCTION.format("near", "inner()") + FUNCTION.format("far", "near()")
    (tmp_path / "callers.py").write_text(f"{HEAD}from callee import inner\n{callers}")
    for value in (1, 22):
        (tmp_path / "callee.py").write_text(HEAD + FUNCTION.format("inner", value))
        command = [sys.executable, "-c", "import callers; print(callers.far())"]
        printed = subprocess.check_output(
            command, cwd=tmp_path, env=clean_environment() | {"PYTHONPATH": str(ROOT)}
        )
        assert int(printed) == value
