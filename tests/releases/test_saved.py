"""Each release's databases and exports still hold what they held, and work goes on in them."""

from contextlib import ExitStack

import pytest
from pydantic import SecretStr

from app.schemas.managing.export import FORMAT_VERSION
from tests.releases.saved import RELEASES, followed, lasting_beliefs, load, migration_hashes, read, result_of
from tests.service import StudyOn, ok, refused, serving

STUDIES = [(release, form) for release in RELEASES for form in read(release, "studies")]


def assert_holds(found, saved, at="answer"):
    """Later releases may add fields."""
    if isinstance(saved, dict):
        for name, value in saved.items():
            assert name in found, f"{at}.{name} is lost"
            assert_holds(found[name], value, f"{at}.{name}")
    elif isinstance(saved, list):
        assert len(found) == len(saved), at
        for index, pair in enumerate(zip(found, saved, strict=True)):
            assert_holds(*pair, f"{at}[{index}]")
    else:
        assert found == (pytest.approx(saved, rel=1e-9, abs=1e-12) if isinstance(saved, float) else saved), at


def assert_whole(study, saved):
    export = saved["export"]
    assert_holds(study.get("export"), {name: export[name] for name in export.keys() - {"format_version"}})
    assert_holds(lasting_beliefs(study), saved["beliefs"])


def assert_working(study, saved):
    export = saved["export"]
    counting = [one for one in export["observations"] if "retracted_at" not in one]
    [held] = study.get("reservations")["items"]
    study.tell(
        held["target"], **result_of(export["definition"], held["target"], 9), reservation_id=held["id"]
    )
    ok(study.delete(f"observations/{counting[0]['id']}"))
    runs = {one.get("reservation_id", one["id"]) for one in counting}
    assert followed(study, export["definition"], 1)["observation_count"] == len(runs) + 1
    assert study.get("reservations")["items"] == []


@pytest.fixture(scope="module", params=["sqlite", "postgres"])
def upgraded(request, postgres, tmp_path_factory):
    """By release: a client of a server that was started on its saved database."""
    with ExitStack() as stack:
        clients = {}
        for release in RELEASES:
            in_file = f"sqlite:///{tmp_path_factory.mktemp('saved')}/test.db"
            url = in_file if request.param == "sqlite" else postgres.new_database()
            load(release, url, postgres)
            clients[release] = stack.enter_context(serving(url, api_key=SecretStr("key")))
            clients[release].headers["Authorization"] = "Bearer key"
        yield clients


@pytest.mark.parametrize(("release", "form"), STUDIES)
def test_a_saved_database_is_upgraded_and_worked_in(upgraded, release, form):
    saved = read(release, "studies")[form]
    study, token = (
        StudyOn(upgraded[release], study_id=saved["id"]),
        {"Authorization": f"Bearer {saved['token']}"},
    )
    ok(study.client.get(study.path, headers=token))
    refused(study.client.delete(study.path, headers=token), 403)
    repeat = ok(study.post("observations", saved["receipt"]["body"], key="saved"), 201)
    assert repeat["observation_ids"] == saved["receipt"]["ids"]
    assert_whole(study, saved)
    assert_working(study, saved)


@pytest.mark.parametrize("release", RELEASES)
def test_a_saved_simulation_is_still_read(upgraded, release):
    saved = read(release, "simulation")
    assert_holds(ok(upgraded[release].get(f"/v1/simulations/{saved['id']}")), saved)


@pytest.mark.parametrize(("release", "form"), STUDIES)
def test_a_saved_export_is_imported_and_worked_in(api, release, form):
    """An import stores it in today's way, so of each form only the oldest export is worked in."""
    saved = read(release, "studies")[form]
    study = StudyOn(api, study_id=ok(api.post("/v1/studies/import", json=saved["export"]), 201)["id"])
    assert_whole(study, saved)
    if release == min(one for one, held in STUDIES if held == form):
        assert_working(study, saved)


@pytest.mark.parametrize("release", RELEASES)
def test_released_migrations_are_unchanged(release):
    assert read(release, "migrations").items() <= migration_hashes().items(), "add a new migration instead"


def test_the_current_schema_and_export_format_are_saved():
    remedy = "raise the version, and run python -m tests.releases.save"
    assert migration_hashes() in [read(release, "migrations") for release in RELEASES], remedy
    formats = {read(release, "studies")[form]["export"]["format_version"] for release, form in STUDIES}
    assert formats == set(range(1, FORMAT_VERSION + 1)), remedy
