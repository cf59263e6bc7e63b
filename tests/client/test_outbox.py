"""Whatever the moment of a crash, and whatever the answer, a measured value counts once."""

import json
import os
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

from nextmeasure_client import NextmeasureError, UnsentResult
from tests.processes import ROOT, clean_environment

# Dies, with no clean-up, just before its nth use of the outbox after measuring.
CRASHING = """
import os, sys
from nextmeasure_client import Client
url, study_id, outbox, left = *sys.argv[1:4], int(sys.argv[4])

def count_down(event, arguments):
    global left
    if event in ("open", "os.rename", "os.remove") and str(arguments[0]).startswith(outbox):
        if (left := left - 1) < 0:
            os._exit(9)

def measure(trial):
    sys.addaudithook(count_down)
    return 1.25

Client(url).open(study_id).run(measure, steps=1, outbox=outbox)
"""


@pytest.fixture
def stored(study, listing):
    return lambda: [one["value"] for one in listing(study, "observations")]


@pytest.fixture
def folder(study, tmp_path):
    (tmp_path / study.id).mkdir()
    return tmp_path / study.id


@pytest.mark.parametrize(("calls", "left"), [(1, ".draft"), (2, ".json"), (3, ".json")])
def test_a_crash_strands_nothing(server, study, stored, folder, calls, left):
    command = [sys.executable, "-c", CRASHING, server.url, study.id, folder.parent, str(calls)]
    environment = clean_environment() | {"PYTHONPATH": str(ROOT / "client" / "src")}
    assert subprocess.run(command, env=environment).returncode == 9
    assert [path.suffix for path in folder.iterdir()] == [left]
    assert stored() == [1.25] * (calls == 3)
    study.run(pytest.fail, steps=0, outbox=folder.parent)
    assert (stored(), list(folder.iterdir())) == ([1.25], [])


def test_the_file_and_each_new_folder_are_synced_before_sending(study, network, tmp_path, monkeypatch):
    synced, outbox = [], tmp_path / "new"

    def note(descriptor):
        path = Path(f"/proc/self/fd/{descriptor}").readlink()
        synced.append((path, [one.suffix for one in path.iterdir()] if path.is_dir() else path.read_text()))

    monkeypatch.setattr(os, "fsync", note)
    network.faults = [KeyboardInterrupt()]
    with pytest.raises(KeyboardInterrupt):
        study.run(lambda trial: 1.25, outbox=outbox)
    *parents, (_, content), last = synced
    assert {path for path, _ in parents} == {tmp_path, outbox}
    assert (json.loads(content)["value"], last) == (1.25, (outbox / study.id, [".json"]))


def test_files_of_the_first_release_are_sent_in_their_order(study, stored, network, folder):
    names = ["f" * 32 + ".json", "0" * 32 + ".draft", "a" * 32 + ".json", "b" * 32 + ".refused"]
    for value, name in enumerate(names):
        text = f'"target": "A", "reservation_id": null, "value": {value}, "observed_at": "2026-03-14T12:00Z"'
        (folder / name).write_text(f"{{{text}}}")
        os.utime(folder / name, (value, value))
    study.run(pytest.fail, steps=0, outbox=folder.parent)
    keys = [request.headers["Idempotency-Key"] for request in network.requests if request.method == "POST"]
    assert (stored(), keys) == ([0, 1, 2], [name[:32] for name in names[:3]])


@pytest.mark.parametrize("content", ['{"target": "A", "value": 1.2', "[1.2]", ""])
def test_a_torn_file_is_shown_and_blocks_nothing(study, stored, folder, caplog, content):
    (torn := folder / f"{'a' * 32}.draft").write_text(content)
    study.run(lambda trial: 3, steps=1, outbox=folder.parent)
    assert (stored(), torn.read_text()) == ([3], content)
    assert str(torn) in caplog.text
    assert content in caplog.text


def test_another_worker_may_send_a_draft_while_it_is_synced(study, stored, folder, monkeypatch, caplog):
    sync = os.fsync

    def overtaken(descriptor):
        monkeypatch.setattr(os, "fsync", sync)
        assert study.run(pytest.fail, steps=0, outbox=folder.parent).observation_count == 1

    monkeypatch.setattr(os, "fsync", overtaken)
    study.run(lambda trial: 3, steps=1, outbox=folder.parent)
    assert (stored(), list(folder.iterdir())) == ([3], [])
    assert "Could not" not in caplog.text


DOUBTFUL = [
    httpx.Response(500, json={"code": "internal_error", "detail": "The service failed."}),
    httpx.Response(424, json={"code": "may_have_been_stored", "detail": "It was not confirmed."}),
    httpx.Response(200, text="<html>Sign in</html>"),
    httpx.Response(504),
    httpx.ReadError("lost"),
]


@pytest.mark.parametrize("answer", [*DOUBTFUL, httpx.Response(409), httpx.Response(401)], ids=repr)
def test_only_a_refusal_takes_a_value_out_of_the_outbox(study, stored, network, tmp_path, answer):
    network.faults = [httpx.ReadError("lost"), *[answer] * 50]
    with pytest.raises(UnsentResult, match="The next run sends it") as caught:
        study.run(lambda trial: 1.25, outbox=tmp_path)
    assert (caught.value.may_be_stored, caught.value.path.suffix) == (True, ".json")
    network.faults = []
    study.run(pytest.fail, steps=0, outbox=tmp_path)
    assert (stored(), caught.value.path.exists()) == ([1.25], False)


@pytest.mark.parametrize("answer", DOUBTFUL, ids=repr)
def test_a_tell_in_doubt_can_be_repeated_under_its_key(study, stored, network, answer):
    network.faults = [answer] * 50
    with pytest.raises(NextmeasureError, match="may have been stored") as caught:
        study.tell("A", iter([1, 2]))
    network.faults = []
    for _ in range(2):
        study.tell("A", caught.value.value, idempotency_key=caught.value.idempotency_key)
    assert stored() == [1, 2]


def test_a_tell_that_never_left_is_not_in_doubt(study, network):
    network.faults = [httpx.ConnectError("down")] * 50
    with pytest.raises(NextmeasureError, match="No answer") as caught:
        study.tell("A", 1)
    assert not caught.value.may_be_stored
    with pytest.raises(ValueError, match=r"cannot be 'run-1'\. Give 32 or more"):
        study.tell("A", 1, idempotency_key="run-1")


def test_with_no_copy_a_value_in_doubt_is_not_said_to_be_unsent(study, network, tmp_path):
    (tmp_path / "file").touch()
    network.faults = [httpx.ReadError("lost")] * 50
    with pytest.raises(
        UnsentResult, match=r"1\.25 for 'A' could not be kept on disk\. It may have been stored"
    ):
        study.run(lambda trial: 1.25, outbox=tmp_path / "file")


def test_every_write_counts_once_when_its_first_answer_is_lost(client, definition, listing, network):
    def lost_once(call, *arguments, **keywords):
        network.requests, network.faults = [], [httpx.ReadError("lost")]
        result = call(*arguments, **keywords)
        first, second = (request.headers.get("Idempotency-Key", "") for request in network.requests)
        assert first == second
        assert len(first) >= 32 or network.requests[0].method == "DELETE"
        return result

    network.befalls = lambda request: True
    study = lost_once(client.create, **definition)
    kept, released = lost_once(study.reserve, 2)
    lost_once(study.release, released)
    told = lost_once(study.tell, "A", [1, 2])
    assert lost_once(study.retract, told.observation_ids[0]).observation_count == 1
    assert [one["id"] for one in listing(study, "reservations")] == [kept.reservation_id]
