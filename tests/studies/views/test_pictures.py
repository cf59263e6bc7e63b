"""What the picture and progress routes say must agree with the rest of the API."""

import itertools
from statistics import fmean

import networkx as nx
import pytest

from app.studies.views.pictures import features, progress
from app.studies.views.pictures.graph import MOST_LAID_OUT_EDGES, MOST_PLACED_EDGES
from tests.api.definitions import FORMS, measured, run
from tests.service import StudyOn, ok, refused


def lattice(side, placed=False, **settings):
    """A square grid, crossed from corner to corner."""
    links = nx.grid_2d_graph(side, side).edges
    edges = [
        {"from": f"{a},{b}", "to": f"{c},{d}", "mean": 10 + (7 * a + 13 * b + 5 * c * d) % 11 + at / 997}
        for at, ((a, b), (c, d)) in enumerate(links)
    ]
    nodes = [{"id": f"{x},{y}", "x": 2 * x, "y": -y} for x in range(side) for y in range(side)]
    ends = {"source": "0,0", "destination": f"{side - 1},{side - 1}"}
    graph = {"kind": "graph", "noise_sd": 1, "prior": {"sd": 2}, "edges": edges, "seed": 1}
    return graph | ends | ({"nodes": nodes} if placed else {}) | settings


def factor_study(api, factors, **settings):
    fixed = {"noise_sd": 1, "prior": {"mean": 0, "sd": 3}, "seed": 3}
    study = StudyOn(api, {"kind": "alternatives", "factors": factors} | fixed | settings)
    run(study, {}, 4)
    return study


def marked(parts, flag):
    return [part for part in parts if part[flag]]


@pytest.mark.parametrize("form", FORMS)
def test_progress_is_the_best_choice_that_each_answer_gave(api, form):
    definition = FORMS[form]
    study = StudyOn(api, definition)
    answers = [study.advice(), *(run(study, definition, 1, step) for step in range(3))]
    given = [(one["observation_count"], one["best"]) for one in answers if one["best"]]
    points = study.get("progress")["points"]
    assert [point["measurements"] for point in points] == [count for count, _ in given]
    for point, (_, best) in zip(points, given, strict=True):
        assert point["target"] == best.get("target")
        assert (point["mean"], point["sd"]) == pytest.approx((best["mean"], best["sd"]))


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gets_its_own_picture_before_any_result(api, form):
    definition = FORMS[form]
    picture = StudyOn(api, definition).get("picture")
    wanted = {"graph": "graph", "portfolio": "items"}.get(definition["kind"])
    wanted = [wanted] if wanted else ["map"] if "factors" in definition else []
    assert [part for part in ("graph", "items", "map") if picture[part] is not None] == wanted


def test_progress_forgets_a_retracted_result(api):
    definition = FORMS["Independent alternatives"]
    study, clean = StudyOn(api, definition), StudyOn(api, definition)
    wrong = study.tell("A", 90)["observation_ids"][0]
    for one in (study, clean):
        one.tell("B", 3, count=2)
        one.tell("A", 2)
    assert study.get("progress")["points"][1]["mean"] == pytest.approx(72)
    ok(study.delete(f"observations/{wrong}"))
    points = study.get("progress")["points"]
    assert points == clean.get("progress")["points"]
    assert [point["measurements"] for point in points] == [0, 2, 3]


def test_progress_of_a_long_log_is_bounded(api, monkeypatch):
    definition = FORMS["Independent alternatives"]
    study = StudyOn(api, definition)
    study.tell("A", values=[measured(definition, "A", step) for step in range(300)])
    assert [point["measurements"] for point in study.get("progress")["points"]] == [*range(0, 300, 8), 300]
    monkeypatch.setattr(progress, "LONGEST_REPLAYED_LOG", 299)
    assert [point["measurements"] for point in study.get("progress")["points"]] == [0, 300]


@pytest.mark.parametrize("directed", [True, False])
def test_a_small_graph_is_drawn_whole_from_left_to_right(api, directed):
    study = StudyOn(api, lattice(4, directed=directed))
    run(study, {}, 2)
    ok(study.post("targets/retire", {"targets": ["1,1->1,2"]}))
    advice, graph = study.advice(), study.get("picture")["graph"]
    shared = ("from", "to", "mean", "sd", "count", "retired")
    drawn = {edge["id"]: [edge[name] for name in shared] for edge in graph["edges"]}
    assert drawn == {one["target"]: pytest.approx([one[name] for name in shared]) for one in study.beliefs()}
    assert {edge["id"] for edge in marked(graph["edges"], "best")} == set(advice["best"]["edges"])
    assert [edge["id"] for edge in marked(graph["edges"], "next")] == [advice["recommendation"]["target"]]
    at = {node["id"]: (node["x"], node["y"]) for node in graph["nodes"]}
    assert len(set(at.values())) == 16
    assert not graph["own_coordinates"]
    for (a, b), (c, d) in itertools.combinations([(at[e["from"]], at[e["to"]]) for e in graph["edges"]], 2):
        assert a[0] < b[0]
        assert a[0] != c[0] or (a[1] - c[1]) * (b[1] - d[1]) >= 0, "two edges of a grid cross"


@pytest.mark.parametrize("placed", [True, False])
def test_a_large_graph_is_cut_to_its_closest_routes(api, placed):
    definition = lattice(40, placed)
    study = StudyOn(api, definition)
    graph = study.get("picture")["graph"]
    most = MOST_PLACED_EDGES if placed else MOST_LAID_OUT_EDGES
    assert (len(graph["edges"]), graph["own_coordinates"]) == (most, placed)
    assert len(marked(graph["edges"], "best")) == 78
    assert len(marked(graph["edges"], "next")) == 1
    assert not placed or all(node in definition["nodes"] for node in graph["nodes"])

    whole = nx.DiGraph((edge["from"], edge["to"], edge) for edge in definition["edges"])
    before = nx.shortest_path_length(whole, "0,0", weight="mean")
    after = nx.shortest_path_length(whole, target="39,39", weight="mean")
    through = {(a, b): before[a] + mean + after[b] for a, b, mean in whole.edges(data="mean")}
    drawn = [through.pop((edge["from"], edge["to"])) for edge in graph["edges"]]
    assert max(drawn) <= min(through.values()) + 1e-9


def test_a_graph_with_an_unplaced_node_is_laid_out(api):
    study = StudyOn(api, lattice(2, placed=True))
    assert study.get("picture")["graph"]["own_coordinates"]
    ok(study.post("targets", {"edges": [{"from": "1,1", "to": "new", "mean": 1}]}))
    graph = study.get("picture")["graph"]
    assert (len(graph["nodes"]), graph["own_coordinates"]) == (5, False)


@pytest.mark.parametrize("goal", ["maximize", "minimize"])
def test_item_effects_are_the_posterior_of_each_item(api, goal):
    items = [
        {"id": "a", "mean": 1, "sd": 2},
        {"id": "b", "mean": 2, "sd": 1},
        {"id": "c", "mean": 3, "sd": 1},
    ]
    study = StudyOn(api, {"kind": "portfolio", "goal": goal, "size": 2, "noise_sd": 1, "items": items})
    study.tell(["a", "b"], 9)
    # The surprise of 6 has the variance 4 + 1 + 1, and is shared in proportion to the items' variances.
    wanted = [("a", 5, (4 - 16 / 6) ** 0.5), ("b", 3, (1 - 1 / 6) ** 0.5), ("c", 3, 1)]
    effects = study.get("picture")["items"]
    assert sorted(tuple(one.values()) for one in effects) == [pytest.approx(one) for one in wanted]
    assert effects[0 if goal == "maximize" else -1]["id"] == "a"


def test_a_listed_item_is_set_against_the_portfolios_without_it(api):
    portfolios = [{"items": ["base", *pair]} for pair in ("ab", "ac", "bc", "ad")]
    study = StudyOn(api, FORMS["Listed portfolios"] | {"portfolios": portfolios, "goal": "minimize"})
    study.tell(["base", "a", "b"], 4)
    beliefs, effects = study.beliefs(), {one["id"]: one["mean"] for one in study.get("picture")["items"]}
    assert effects.pop("base") is None
    for item in "abcd":
        having, lacking = (
            [b["mean"] for b in beliefs if (item in b["target"]) is has] for has in (True, False)
        )
        assert effects[item] == pytest.approx(fmean(having) - fmean(lacking))


@pytest.mark.parametrize(("goal", "better"), [("maximize", max), ("minimize", min)])
def test_each_cell_of_the_map_holds_its_best_alternative(api, goal, better):
    study = factor_study(api, {"gas": ["Ar", "N2"], "heat": [90, 30, 60, 7.5], "acid": [1, 2, 3]}, goal=goal)
    ok(study.post("targets/retire", {"targets": [study.advice()["best"]["target"]]}))
    assert [study.get("picture")["map"][side]["feature"] for side in "xy"] == ["acid", "heat"]
    drawn, beliefs, advice = study.get("picture", y="gas")["map"], study.beliefs(), study.advice()
    assert (drawn["x"]["labels"], drawn["y"]["labels"]) == (["7.5", "30", "60", "90"], ["Ar", "N2"])
    assert len(drawn["cells"]) == 8
    for cell in drawn["cells"]:
        prefix = f"{drawn['y']['labels'][cell['y']]}|{drawn['x']['labels'][cell['x']]}|"
        inside = [belief for belief in beliefs if belief["target"].startswith(prefix)]
        assert cell["mean"] == pytest.approx(better(one["mean"] for one in inside if not one["retired"]))
        assert cell["count"] == sum(belief["count"] for belief in inside)
        assert cell["best"] == advice["best"]["target"].startswith(prefix)
        assert cell["next"] == advice["recommendation"]["target"].startswith(prefix)


def test_a_map_of_many_levels_keeps_the_best_and_the_next(api):
    study = factor_study(api, {"dose": list(range(60)), "drug": [f"d{number}" for number in range(35)]})
    drawn = study.get("picture", x="dose")["map"]
    assert drawn["x"]["labels"] == [f"{low} to {low + 1}" for low in range(0, 60, 2)]
    assert len(drawn["cells"]) == features.MOST_LABELS**2
    assert [cell["target"] for cell in marked(drawn["cells"], "best")] == [study.advice()["best"]["target"]]
    assert len(marked(drawn["cells"], "next")) == 1


def test_a_map_refuses_axes_that_it_cannot_show(api):
    study = factor_study(api, {"heat": [1, 2, 3]})
    assert study.get("picture")["map"]["y"] is None
    refused(api.get(f"{study.path}/picture?x=Heat"), 422, "x", "Did you mean 'heat'")
    refused(api.get(f"{study.path}/picture?y=heat"), 422, "y", "x axis")
    refused(api.get(f"{StudyOn(api, FORMS['Graph']).path}/picture?x=heat"), 422, "x", "has none")
