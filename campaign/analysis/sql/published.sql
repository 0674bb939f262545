-- One row per run for which bounds are published, under the same conventions. A contradiction is a
-- plan below the published lower bound, or a bound above the published plan. Figures are published
-- to two decimals at best, and some proofs stopped at a gap of 0.01%.
CREATE VIEW published_comparison AS
SELECT
    run_id, runs.instance, runs.customers, runs.capacity, policy, solver, solver_variant, seed, status,
    objective_value, bound, seconds, lower, upper, published.proved = 'yes' AS published_proved, proof_seconds,
    coalesce(objective_value < upper - 0.011, false) AS better_plan,
    coalesce(bound > lower + 0.011, false) AS better_bound,
    coalesce(objective_value < lower - 0.011 OR bound > upper + 0.011 OR status = 'infeasible', false) AS contradicts
FROM runs
JOIN published
  ON upper(published.instance) = upper(runs.instance)
 AND (published.problem, published.customers, published.capacity, published.rounding, published.closure = 'yes')
   = (runs.policy, runs.customers, runs.capacity, runs.rounding, runs.closure)
WHERE objective = 'I' AND demand IS NULL AND fleet IS NULL AND published.vehicles IS NULL;
