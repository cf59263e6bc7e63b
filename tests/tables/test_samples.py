"""Made-up sheets as people keep them. Each is posted as a study, and then as that study's observations."""

from pathlib import Path

import pytest

from tests.service import StudyOn, ok, refused
from tests.studies.test_sheets import codes, post, upload

SAMPLES = Path(__file__).with_name("samples")
GRID = ["water|60", "water|80", "ethanol|60", "ethanol|80"]
WELLS = [f"{row}{column}" for row in "ABC" for column in range(1, 13)]
# The settings; the targets; how many measurements the file holds, or what its refusal as results names; and
# the warning that it needs, if any.
READ = {
    "blank_control.csv": ({}, ["none|60", "NaCl|60", "none|80", "NaCl|80"], 4, "empty_as_none"),
    "clone_ids.csv": ({}, ["1E5", "2E3", "10E4", "4E2"], 4, None),
    "count_column.csv": ({"ignore_columns": "Count"}, GRID, 4, None),
    "date_mangled_id.xlsx": ({}, ["TP53", "2026-03-01", "ACT1"], 3, "date_as_name"),
    "graph_units_row.csv": ({"source": "1", "destination": "3"}, ["1->2", "2->3"], 2, "units_row"),
    "half_words.csv": (
        {"text_columns": "temp"},
        ["water|rt", "water|60", "ethanol|rt", "ethanol|80"],
        4,
        None,
    ),
    "hidden_row.xlsx": ({}, GRID, 4, "hidden_rows"),
    "id_case.csv": ({}, ["Alpha", "alpha", "Beta"], 4, "similar_categories"),
    "isolated_yield.csv": ({}, GRID, 4, "assumed_result"),
    "levels_by_column.csv": ({}, 60, "value_column", "assumed_factors"),
    "loss.csv": ({}, ["60|1", "60|2", "80|1", "80|2"], 4, "assumed_goal"),
    "mean_sd_n.csv": ({}, GRID, 12, "assumed_noise"),
    "merged_down.xlsx": ({}, GRID, 4, None),
    "merged_header.xlsx": ({}, GRID, 12, None),
    "no_header.csv": (
        {"header_row": 0, "value_column": "column C"},
        ["0.25|4.9", "0.21|2.4", "0.35|2.8"],
        3,
        None,
    ),
    "no_header_list.csv": ({}, ["PPh3", "dppf"], "value_column", "assumed_header"),
    "node_case.csv": ({"source": "Depot", "destination": "Harbour"}, 3, "value_column", "similar_categories"),
    "numbered_responses.csv": ({}, GRID, "any of 'Response 24', 'Response 48'", "several_results"),
    "observations_notes.csv": ({}, GRID, 4, None),
    "od_replicates.csv": ({}, GRID, 12, "assumed_result"),
    "other_outcomes.csv": (
        {"value_column": "Efficiency"},
        ["A|6|0.2", "A|12|0.9", "B|6|0.4", "B|12|1.6"],
        4,
        "doubtful_features",
    ),
    "padded_not_percent.xlsx": ({}, ["A", "B"], 2, None),
    "plate_layout.csv": ({}, WELLS, 36, "assumed_plate"),
    "plate_layout_id.csv": ({"layout": "plate"}, 9, 9, None),
    "portfolio_beliefs_back.csv": (
        {"size": 2, "ignore_columns": "mean,sd"},
        [["A", "B"], ["A", "C"], ["B", "C"]],
        "value_column",
        None,
    ),
    "portfolio_unnamed_outcome.csv": (
        {"kind": "portfolio"},
        [["A"], ["A", "B"], ["B", "C"]],
        5,
        "assumed_result",
    ),
    "price_currency.csv": (
        {"size": 2, "max_price": 16.5},
        [["Yeast", "Hops"]],
        "value_column",
        "units_in_cells",
    ),
    "reagents_sheet_wins.xlsx": ({}, GRID, 4, "assumed_sheet"),
    "repeated_header.csv": ({}, 4, 4, "repeated_header"),
    "replicates_with_mean_sd.csv": ({}, ["A", "B", "C"], 9, "summary_columns"),
    "run_number.csv": ({}, GRID, 6, "counters_left_out"),
    "sheet.ods": ({}, ["water|60", "ethanol|80"], 2, None),
    "space_delimited.csv": ({}, GRID[:3], 3, "assumed_delimiter"),
    "summary_row_rounded.csv": ({}, ["A", "B", "C"], 3, "total_row"),
    "summary_rows.csv": ({}, ["A", "B", "C"], 3, "total_row"),
    "target_is_factor.csv": ({}, ["Ti|100", "Ti|200", "Al|100", "Al|200"], 4, None),
    "thousands_point_semicolon.csv": ({}, 4, "Set decimal", None),
    "two_outcomes.csv": ({}, GRID, "Set value_column", "several_results"),
    "unit_cells.csv": ({}, ["water|40", "water|60", "ethanol|80", "ethanol|100"], 4, "units_in_cells"),
    "units_row.csv": ({}, GRID, 4, "units_row"),
    "yield_plus_minus.csv": ({}, GRID, 4, None),
    "yield_with_sd.csv": ({}, GRID, 4, "assumed_noise"),
}
# The settings, and what the refusal names.
ASKED = {
    "count_column.csv": ({}, "count_column"),
    "formulas_not_saved.xlsx": ({}, "formula"),
    "half_words.csv": ({}, "text_columns"),
    "no_header.csv": ({}, "header_row to 0"),
    "plate_layout_id.csv": ({}, "layout to 'plate'"),
    "portfolio_beliefs_back.csv": ({"size": 2}, "Remove size"),
}
FOR_RESULTS = ("value_column", "ignore_columns", "header_row", "layout")


def test_every_sample_is_tried():
    assert {path.name for path in SAMPLES.iterdir()} == READ.keys() | ASKED.keys()


@pytest.mark.parametrize("name", READ)
def test_a_sample_is_read(api, name):
    settings, targets, results, warning = READ[name]
    data = (SAMPLES / name).read_bytes()
    created = ok(upload(api, data, **settings), 201)
    study = StudyOn(api, study_id=created["id"])
    found = [belief["target"] for belief in study.beliefs()]
    assert (len(found) if isinstance(targets, int) else found) == targets
    assert warning in (None, *codes(created))
    assert ok(upload(api, data, "/preview", **settings))["errors"] == []
    answer = post(study, data, **{option: settings[option] for option in FOR_RESULTS if option in settings})
    if isinstance(results, str):
        refused(answer, 422, None, results)
    else:
        assert ok(answer, 201)["observation_count"] == results


@pytest.mark.parametrize("name", ASKED)
def test_an_ambiguous_sample_is_asked_about(api, name):
    settings, remedy = ASKED[name]
    refused(upload(api, (SAMPLES / name).read_bytes(), **settings), 422, None, remedy)
