-- The runs whose times can be compared: those that started from nothing, with no help from another run.
CREATE VIEW timings AS
SELECT * FROM runs WHERE source_run_id IS NULL AND status NOT IN ('failed', 'skipped');
