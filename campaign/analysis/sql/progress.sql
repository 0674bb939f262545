-- One row each time a run's best plan or its bound improved.
CREATE VIEW progress AS
SELECT run_id, unnest(progress, recursive := true)
FROM stored_runs SEMI JOIN current_runs USING (run_id);
