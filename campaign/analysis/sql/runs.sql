-- One row per cell: its latest run. A failed rerun does not hide an earlier answer.
CREATE VIEW current_runs AS
SELECT arg_max(run_id, (status <> 'failed', attempt, finished_at)) AS run_id
FROM stored_runs
GROUP BY cell_id;

CREATE VIEW runs AS
SELECT * EXCLUDE (visits, progress)
FROM stored_runs SEMI JOIN current_runs USING (run_id);
