-- One row per run for which bounds are published, under the same conventions. A contradiction is a
-- plan below the published lower bound, or a bound above the published plan. Figures are published
-- to two decimals at best, and some proofs stopped at a gap of 0.01%.
CREATE VIEW published_comparison AS
SELECT
    run_id, runs.instance, runs.customers, runs.capacity, fleet, runs.rounding, policy, solver, solver_variant, seed,
    status, objective_value, bound, seconds, lower, upper, published.proved = 'yes' AS published_proved, proof_seconds,
    100 * (objective_value - upper) / upper AS above_upper_pct,
    coalesce(objective_value < upper - 0.011, false) AS better_plan,
    coalesce(bound > lower + 0.011, false) AS better_bound,
    coalesce(objective_value < lower - 0.011 OR bound > upper + 0.011 OR status = 'infeasible', false) AS contradicts
FROM runs
JOIN published
  ON upper(published.instance) = upper(runs.instance)
 AND (if(problem = 'sdvrp', 'sdvrptw', lower(problem)), published.customers, published.capacity, published.rounding)
   = (runs.policy, runs.customers, runs.capacity, runs.rounding)
 -- Closure changes no exact Euclidean distance.
 AND (runs.rounding = 'exact' OR (published.closure = 'yes') = runs.closure)
 AND if(published.vehicles = 'min', fleet = ceil(total_demand / runs.capacity), fleet IS NULL)
WHERE objective = 'I' AND demand IS NULL AND speed IS NULL;
