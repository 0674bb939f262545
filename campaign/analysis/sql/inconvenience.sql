-- Whether a customer's visits start together, but for noise. A customer whose visits do not is interrupted.
CREATE MACRO is_synchronised(span) AS span < 1e-7;

-- One row per run with a plan: the five KPIs of Table 4 of Bianchessi, Drexl and Irnich.
-- The last three are about split customers, so they are NULL where nobody is split.
CREATE VIEW inconvenience AS
WITH served AS (
    SELECT run_id, count(*) AS visits, max(start) - min(start) AS span, any_value(window_width) AS width
    FROM visits
    GROUP BY run_id, customer
),
kpis AS (
    SELECT
        run_id,
        avg(visits) AS visits_per_customer,
        100 * avg((visits > 1)::INTEGER) AS split_customers_pct,
        avg(visits) FILTER (visits > 1) AS visits_per_split_customer,
        100 * avg(is_synchronised(span)::INTEGER) FILTER (visits > 1) AS synchronised_pct,
        -- A window of no width allows no span, and counts as 0%. A customer without a window is left out.
        100 * avg(CASE WHEN width = 0 THEN 0 ELSE span / width END) FILTER (visits > 1) AS span_pct,
        100 * avg((NOT is_synchronised(span))::INTEGER) AS interrupted_pct
    FROM served
    GROUP BY run_id
)
SELECT
    run_id, instance, instance_id, instance_class, customers, capacity, demand, fleet, rounding, closure, speed,
    policy, objective, solver, solver_variant, seed, time_limit,
    status = 'optimal' AND coalesce(base_proved, true) AS proved,
    kpis.* EXCLUDE (run_id, interrupted_pct),
    day, baseline, demand_seed, solver_version, label, draw, max_duration, interrupted_pct
FROM trusted_runs JOIN kpis USING (run_id);
