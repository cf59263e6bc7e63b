"""Every bash and Python example runs, and every relative link leads somewhere."""

import pytest

from tests.docs.pages import PAGES, blocks_in, broken_links, failures_of, name_of

WITH_EXAMPLES = [page for page in PAGES if blocks_in(page.read_text(), "bash", "python")]


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=name_of)
def test_the_examples_run(page, server, tmp_path):
    assert failures_of(page.read_text(), server, tmp_path) == []


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_the_links_resolve(page):
    assert broken_links(page) == []


@pytest.mark.parametrize(
    ("example", "count"),
    [
        ("bash\ncurl -s http://127.0.0.1:8000/v1/studies/none", 1),
        ("bash\ncurl -s http://127.0.0.1:8000/v1/studies/none  # 404", 0),
        ("bash\nfalse | cat\ntrue", 1),
        ("python\nraise SystemExit(3)", 1),
        ("sh\nfalse", 0),
    ],
)
def test_a_failing_example_is_noticed(example, count, server, tmp_path):
    assert len(failures_of(f"```{example}\n```\n", server, tmp_path)) == count


def test_a_broken_link_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("# What `auto` runs\n[a](#what-auto-runs) [b](page.md#other) ![c](gone.png) `[d](code)`")
    assert broken_links(page) == ["page.md#other", "gone.png"]
