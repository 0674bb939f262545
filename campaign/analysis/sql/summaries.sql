-- Tables 1, 4 and 5 of Bianchessi, Drexl and Irnich. A breakdown has every sample and part. Its summary has the
-- paper's sample, overall.

-- A pair counts as proved only if its baseline's run is too.
CREATE VIEW sampled_savings AS
SELECT
    * EXCLUDE (demand_seed, solver_version, label, draw, max_duration),
    demand_seed, solver_version, label, draw, max_duration
FROM savings JOIN samples USING (run_id) WHERE proved OR sample = 'planned';

-- Table 1. Plans and proofs are counted over all pairs, and the rest over the proved ones.
CREATE VIEW comparison_breakdown AS
SELECT
    breakdown, part, solver, solver_variant, objective, policy,
    count(*) AS pairs,
    count(vrptw_objective_value) AS vrptw_plans, count(*) FILTER (vrptw_status = 'optimal') AS vrptw_optimal,
    count(objective_value) AS split_plans,
    count(*) FILTER (status = 'optimal' AND base_proved IS NOT FALSE) AS split_optimal,
    count(*) FILTER (proved) AS compared,
    count(*) FILTER (routing_cost_pct > 0) AS routing_cost_lower,
    count(*) FILTER (routing_cost_pct = 0) AS routing_cost_equal,
    count(*) FILTER (routing_cost_pct < 0) AS routing_cost_higher,
    count(*) FILTER (duration_pct > 0) AS duration_lower,
    count(*) FILTER (duration_pct = 0) AS duration_equal,
    count(*) FILTER (duration_pct < 0) AS duration_higher,
    count(*) FILTER (vehicles_pct > 0) AS vehicles_lower,
    count(*) FILTER (vehicles_pct = 0) AS vehicles_equal,
    count(*) FILTER (vehicles_pct < 0) AS vehicles_higher,
    count(*) FILTER (
        least(routing_cost_pct, duration_pct, vehicles_pct) >= 0
        AND greatest(routing_cost_pct, duration_pct, vehicles_pct) > 0
    ) AS dominating,
    baselines(baseline) AS baseline, solver_version, label
FROM pairs
JOIN parts USING (run_id)
LEFT JOIN (SELECT run_id, routing_cost_pct, duration_pct, vehicles_pct FROM savings WHERE proved) USING (run_id)
GROUP BY ALL;

-- Table 4. The three KPIs of split customers are averaged over the plans that have any.
CREATE VIEW inconvenience_breakdown AS
SELECT
    sample, breakdown, part, solver, solver_variant, objective, policy,
    count(*) AS plans,
    avg(visits_per_customer) AS visits_per_customer,
    avg(split_customers_pct) AS split_customers_pct,
    count(visits_per_split_customer) AS split_plans,
    avg(visits_per_split_customer) AS visits_per_split_customer,
    avg(synchronised_pct) AS synchronised_pct,
    count(span_pct) AS span_plans,
    avg(span_pct) AS span_pct, solver_version, label
FROM inconvenience JOIN samples USING (run_id) JOIN parts USING (run_id)
WHERE policy <> 'vrptw'
GROUP BY ALL;

-- Table 5. A saving of exactly 3% can come out a little higher in floating point.
CREATE VIEW savings_breakdown AS
SELECT
    sample, breakdown, part, solver, solver_variant, objective, policy,
    count(*) AS pairs,
    min(objective_pct) AS objective_min_pct, avg(objective_pct) AS objective_pct,
    max(objective_pct) AS objective_max_pct, count(*) FILTER (objective_pct > 3 + 1e-9) AS objective_over_3,
    min(vehicles_pct) AS vehicles_min_pct, avg(vehicles_pct) AS vehicles_pct,
    max(vehicles_pct) AS vehicles_max_pct, count(*) FILTER (vehicles_pct > 3 + 1e-9) AS vehicles_over_3,
    min(routing_cost_pct) AS routing_cost_min_pct, avg(routing_cost_pct) AS routing_cost_pct,
    max(routing_cost_pct) AS routing_cost_max_pct, count(*) FILTER (routing_cost_pct > 3 + 1e-9) AS routing_cost_over_3,
    min(duration_pct) AS duration_min_pct, avg(duration_pct) AS duration_pct,
    max(duration_pct) AS duration_max_pct, count(*) FILTER (duration_pct > 3 + 1e-9) AS duration_over_3,
    min(total_pct) AS total_min_pct, avg(total_pct) AS total_pct,
    max(total_pct) AS total_max_pct, count(*) FILTER (total_pct > 3 + 1e-9) AS total_over_3,
    baselines(baseline) AS baseline, solver_version, label
FROM sampled_savings JOIN parts USING (run_id)
GROUP BY ALL;

-- What each policy saves and what it costs the customers, over the same pairs.
CREATE VIEW trade_off AS
SELECT
    sample, solver, solver_variant, objective, policy,
    count(*) AS pairs,
    avg(objective_pct) AS objective_pct,
    avg(vehicles_pct) AS vehicles_pct,
    avg(total_pct) AS total_pct,
    avg(split_customers_pct) AS split_customers_pct,
    avg(interrupted_pct) AS interrupted_pct,
    baselines(baseline) AS baseline, solver_version, label
FROM sampled_savings JOIN (SELECT run_id, split_customers_pct, interrupted_pct FROM inconvenience) USING (run_id)
GROUP BY ALL;

CREATE VIEW comparison_summary AS
SELECT * EXCLUDE (breakdown, part) FROM comparison_breakdown WHERE breakdown = 'overall' ORDER BY ALL;

CREATE VIEW inconvenience_summary AS
SELECT * EXCLUDE (sample, breakdown, part) FROM inconvenience_breakdown
WHERE sample = 'complete' AND breakdown = 'overall' ORDER BY ALL;

CREATE VIEW savings_summary AS
SELECT * EXCLUDE (sample, breakdown, part) FROM savings_breakdown
WHERE sample = 'complete' AND breakdown = 'overall' ORDER BY ALL;
