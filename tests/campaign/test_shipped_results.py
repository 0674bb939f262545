"""The shipped results are in store format 1, and carry the figures of docs/findings.md."""

import pytest

import campaign


def rows(name, sql):
    return [tuple(row.values()) for row in campaign.query(f"shipped/{name}", sql).to_pylist()]


@pytest.mark.parametrize(("name", "counts"), [("study25", (6720, 6079, 0, 641, 0)), ("table1", (336, 303, 33, 0, 0))])
def test_they_open_whole(name, counts):
    assert rows(name, "SELECT cells, optimal, infeasible, open, missing FROM campaign_summary") == [counts]


def test_table_1_has_the_papers_counts():
    sql = "SELECT compared, routing_cost_lower, vehicles_lower FROM comparison_summary"
    assert rows("table1", sql) == [(135, 56, 8)]


def test_the_study_has_the_headline_savings():
    sql = """
        SELECT objective, sampled.pairs, round(objective_pct, 2), round(COLUMNS('objective_(low|high)_pct'), 1)
        FROM savings_summary AS sampled JOIN interval_summary USING (objective, policy)
        WHERE policy = 'sdvrptw' ORDER BY 1
    """
    assert rows("study25", sql) == [
        ("I", 156, 6.77, 11.1, 11.1),
        ("II", 156, 3.59, 5.4, 5.4),
        ("III", 156, 5.66, 12.1, 12.1),
    ]


def test_no_plan_beats_the_bound_of_a_looser_policy():
    sql = """
        SELECT count(*), count_if(tight.objective_value < loose.bound)
        FROM runs AS loose JOIN runs AS tight USING (instance_id, objective)
        WHERE loose.policy <> tight.policy AND (loose.policy = 'sdvrptw' OR tight.policy = 'vrptw')
    """
    assert rows("study25", sql) == [(280 * 3 * 13, 0)]
