-- Each cell's last run that started from nothing. A run that resumes it, or has another cell's help, is no timing.
CREATE VIEW unaided_runs AS
SELECT * EXCLUDE (visits) FROM stored_runs SEMI JOIN (
    SELECT arg_max(run_id, (status <> 'failed', status <> 'skipped', finished_at)) AS run_id
    FROM stored_runs WHERE source_run_id IS NULL GROUP BY cell_id
) USING (run_id);

-- The runs whose times can be compared.
CREATE VIEW timings AS
SELECT * EXCLUDE (progress) FROM unaided_runs WHERE status NOT IN ('failed', 'skipped');
