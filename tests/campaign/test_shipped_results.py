"""The shipped results open whole, and carry the figures of docs/findings.md."""

import pytest

import campaign
from campaign.shipped import DATA


def rows(name, sql):
    return [tuple(row.values()) for row in campaign.query(f"shipped/{name}", sql).to_pylist()]


@pytest.mark.parametrize(
    ("name", "counts"),
    [
        ("study25", (6720, 6682, 0, 38, 0)),
        ("draws25", (7140, 6441, 60, 639, 0)),
        ("study50", (1680, 971, 0, 709, 0)),
        ("table1", (336, 303, 33, 0, 0)),
    ],
)
def test_they_open_whole(name, counts):
    assert rows(name, "SELECT cells, optimal, infeasible, open, missing FROM campaign_summary") == [counts]


def test_table_1_has_the_papers_counts():
    sql = "SELECT compared, routing_cost_lower, vehicles_lower FROM comparison_summary"
    assert rows("table1", sql) == [(135, 56, 8)]


@pytest.mark.parametrize("name", ["draws25", "study50"])
def test_the_findings_give_each_scenarios_saving_with_its_interval(name):
    findings = (DATA.parent / "docs" / "findings.md").read_text(encoding="utf-8")
    sql = """
        SELECT part, format('{:.1f} ({:.1f} to {:.1f})', mean_pct, floor(10 * ci_low) / 10, ceil(10 * ci_high) / 10)
        FROM headline_breakdown WHERE policy = 'sdvrptw' AND objective <> 'III'
        AND (breakdown = 'overall' OR part IN ('D1', 'D2', 'D3', 'D4', 'D5', '30-40', '50-60', '130-140'))
    """
    figures = rows(name, sql)
    assert (len(figures) >= 12, [figure for figure in figures if figure[1] not in findings]) == (True, [])


def test_together_they_are_small_and_hold_no_places():
    files = [path for path in (DATA / "results").rglob("*") if path.is_file()]
    assert sum(path.stat().st_size for path in files) < 12_000_000
    assert [path for path in files if "places" in path.relative_to(DATA).parts] == []


def test_no_plan_beats_the_bound_of_a_looser_policy():
    sql = """
        SELECT count(*), count_if(tight.objective_value < loose.bound)
        FROM runs AS loose JOIN runs AS tight USING (instance_id, objective)
        WHERE loose.policy <> tight.policy AND (loose.policy = 'sdvrptw' OR tight.policy = 'vrptw')
    """
    assert rows("study25", sql) == [(280 * 3 * 13, 0)]
