-- Comparing solvers. A problem is an instance, a policy with its limit on visits, an objective and a seed.

-- One row per solver and problem, over the problems that every solver started from nothing. A failed or skipped
-- run stays in, as unproved. `spent` counts an unproved run at its time limit.
CREATE VIEW compared_runs AS
SELECT
    * EXCLUDE (progress),
    dense_rank() OVER (ORDER BY instance_id, policy, max_total_visits, objective, seed) AS problem,
    status IN ('optimal', 'infeasible') AS proved,
    if(proved, seconds, time_limit) AS spent,
    min(objective_value) OVER of_problem AS best_value
FROM unaided_runs
WINDOW of_problem AS (PARTITION BY instance_id, policy, max_total_visits, objective, seed)
QUALIFY count(*) OVER of_problem = (SELECT count(DISTINCT (solver, solver_variant)) FROM stored_runs);

CREATE VIEW solver_summary AS
SELECT
    solver, solver_variant,
    count(*) AS problems,
    count(*) FILTER (proved) AS proved,
    count(*) FILTER (status = 'skipped') AS skipped,
    count(*) FILTER (status = 'failed') AS failed,
    max(time_limit) AS time_limit,
    exp(avg(ln(spent + 1))) - 1 AS shifted_mean_seconds,
    max(seconds) FILTER (proved) AS slowest_proof_seconds,
    count(objective_value) AS plans,
    avg(-saving_pct(best_value, objective_value)) AS above_best_pct
FROM compared_runs GROUP BY ALL ORDER BY ALL;

-- One row per proof: so many problems took a solver at most so long each.
CREATE VIEW cactus AS
SELECT solver, solver_variant, seconds, row_number() OVER (PARTITION BY solver, solver_variant ORDER BY seconds) AS proved
FROM compared_runs WHERE proved;

-- One row per proof: on this share of all problems, a solver took at most `ratio` times as long as the fastest.
-- Times below 0.01 s are noise, and count as that.
CREATE VIEW performance_profile AS
WITH ratios AS (
    SELECT
        solver, solver_variant, proved, count(*) OVER (PARTITION BY solver, solver_variant) AS problems,
        greatest(seconds, 0.01) / greatest(min(seconds) FILTER (proved) OVER (PARTITION BY problem), 0.01) AS ratio
    FROM compared_runs
)
SELECT
    solver, solver_variant, ratio,
    100 * count(*) OVER (PARTITION BY solver, solver_variant ORDER BY ratio) / problems AS problems_pct
FROM ratios WHERE proved;

-- The mean distances of a solver's plan and bound from the best plan of any solver, at ten moments per power of ten.
-- Each is in percent of the larger figure, and 100 while there is no plan or no bound.
CREATE VIEW convergence AS
WITH moments AS (
    SELECT pow(10, tenth / 10) AS seconds FROM range(-20, 71) AS tenths(tenth)
    WHERE pow(10, (tenth - 1) / 10) < (SELECT max(seconds) FROM compared_runs)
),
watched AS (
    SELECT run_id, solver, solver_variant, best_value, moments.seconds FROM compared_runs, moments WHERE best_value > 0
),
steps AS (
    SELECT run_id, seconds, min(objective_value) AS objective_value, max(bound) AS bound
    FROM (
        SELECT run_id, unnest(progress, recursive := true) FROM unaided_runs
        UNION ALL SELECT run_id, seconds, objective_value, bound FROM unaided_runs
    )
    GROUP BY ALL
)
SELECT
    solver, solver_variant, watched.seconds,
    count(*) AS problems,
    avg(greatest(coalesce(saving_pct(objective_value, best_value), 100), 0)) AS plan_gap_pct,
    avg(greatest(coalesce(saving_pct(best_value, bound), 100), 0)) AS bound_gap_pct
FROM watched ASOF LEFT JOIN steps ON watched.run_id = steps.run_id AND watched.seconds >= steps.seconds
GROUP BY ALL;
