-- One row per split run whose vrptw run also has a plan. A saving is positive, in percent of the
-- vrptw figure. These are the columns of Table 5 of Bianchessi, Drexl and Irnich.
CREATE MACRO saving_pct(unsplit, split) AS
CASE WHEN unsplit = split THEN 0 ELSE 100 * (unsplit - split) / nullif(unsplit, 0) END;

CREATE VIEW savings AS
WITH planned AS (
    -- Where time has no price, the paper's total counts it at 1.
    SELECT *, routing_cost + coalesce(nullif(time_cost, 0), 1) * duration AS total
    FROM runs
    WHERE objective_value IS NOT NULL
)
SELECT
    split.run_id, unsplit.run_id AS vrptw_run_id,
    split.instance, split.instance_id, split.instance_class, split.customers, split.capacity, split.demand,
    split.fleet, split.rounding, split.closure, split.speed, split.policy, split.objective,
    split.solver, split.solver_variant, split.seed, split.time_limit,
    split.status = 'optimal' AND unsplit.status = 'optimal' AND coalesce(split.base_proved, true) AS proved,
    saving_pct(unsplit.objective_value, split.objective_value) AS objective_pct,
    saving_pct(unsplit.vehicles, split.vehicles) AS vehicles_pct,
    saving_pct(unsplit.routing_cost, split.routing_cost) AS routing_cost_pct,
    saving_pct(unsplit.duration, split.duration) AS duration_pct,
    saving_pct(unsplit.total, split.total) AS total_pct
FROM planned AS split
JOIN planned AS unsplit USING (instance_id, objective, solver, solver_variant, seed)
WHERE unsplit.policy = 'vrptw' AND split.policy <> 'vrptw';
