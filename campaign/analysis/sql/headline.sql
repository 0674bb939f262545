-- The figures that a report opens with: means over all instances, proved or not, with both kinds of interval.

-- One row per pair with two plans. A scenario that was run under fewer policies than another is marked, because in
-- one mean with the others it would make policies differ for no reason of their own.
CREATE VIEW headline_pairs AS
WITH scenarios AS (
    SELECT
        solver, solver_variant, objective, coalesce(demand, '') AS scenario,
        count(DISTINCT policy) FILTER (policy NOT IN ('vrptw', 'min-visits')) AS policies
    FROM runs GROUP BY ALL
),
judged AS (
    SELECT *, policies = max(policies) OVER (PARTITION BY solver, solver_variant, objective) AS under_every_policy
    FROM scenarios
)
SELECT
    pair.* EXCLUDE (scenario), under_every_policy, objective_low_pct, objective_high_pct, split_customers_pct,
    interrupted_pct
FROM (SELECT *, coalesce(demand, '') AS scenario FROM savings) AS pair
JOIN judged USING (solver, solver_variant, objective, scenario)
LEFT JOIN (SELECT run_id, objective_low_pct, objective_high_pct FROM saving_intervals) USING (run_id)
LEFT JOIN (SELECT run_id, split_customers_pct, interrupted_pct FROM inconvenience) USING (run_id);

-- An instance's seeds are averaged first. Each of them bounds the same true saving, so the narrowest bounds hold.
CREATE VIEW headline_breakdown AS
WITH figures AS MATERIALIZED (
    SELECT
        {breakdown: breakdown, part: part, solver: solver, solver_variant: solver_variant, objective: objective,
         policy: policy, solver_version: solver_version, label: label} AS topic,
        instance_id AS unit, min(draw) AS draw, avg(objective_pct) AS figure, bool_and(proved) AS proved,
        max(objective_low_pct) AS low_pct, min(objective_high_pct) AS high_pct, avg(vehicles_saved) AS vehicles_saved,
        avg(split_customers_pct) AS split_customers_pct, avg(interrupted_pct) AS interrupted_pct,
        avg(duration_pct) AS duration_pct, min(baseline) AS baseline
    FROM headline_pairs JOIN parts USING (run_id)
    WHERE objective_pct IS NOT NULL AND (under_every_policy OR breakdown = 'demand')
    GROUP BY topic, unit
),
means AS (
    SELECT
        topic, count(*) FILTER (proved) AS proved,
        -- One instance without a bound leaves the mean without one.
        if(count(low_pct) = count(*), avg(low_pct), NULL) AS low_pct,
        if(count(high_pct) = count(*), avg(high_pct), NULL) AS high_pct,
        avg(vehicles_saved) AS vehicles_saved, avg(split_customers_pct) AS split_customers_pct,
        avg(interrupted_pct) AS interrupted_pct, avg(duration_pct) AS duration_pct, baselines(baseline) AS baseline
    FROM figures GROUP BY topic
)
SELECT
    topic.* EXCLUDE (solver_version, label), units AS instances, draws, proved, mean AS mean_pct,
    possible_low(ci_low, mean, low_pct) AS ci_low, possible_high(ci_high) AS ci_high,
    low_pct, high_pct, vehicles_saved, duration_pct, split_customers_pct, interrupted_pct,
    baseline, topic.solver_version, topic.label
FROM (FROM estimates('figures') JOIN means USING (topic));

CREATE VIEW headline_summary AS
SELECT * EXCLUDE (breakdown, part) FROM headline_breakdown WHERE breakdown = 'overall' ORDER BY ALL;
