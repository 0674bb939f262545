"""The section on what was run, and how much of it is proved."""

from collections.abc import Iterator

from campaign.analysis.contradictions import contradictions_in_words
from campaign.conventions import distances_in_words
from campaign.reporting.document import Block, Column, Paragraph, Table
from campaign.reporting.results import CELL_COLUMNS, INSTANCE_COLUMNS, POLICY_ORDER, SOLVER, Results
from campaign.text import counted
from campaign.wording import from_to
from solvers.errors import listed

_STATUSES = ("optimal", "infeasible", "feasible", "unknown", "skipped", "failed")


def warnings(results: Results) -> Iterator[str]:
    """Yield what a reader must know before trusting the answer."""
    [(cells, missing, failed)] = results.rows("SELECT cells, missing, failed FROM campaign_summary")
    if not cells:
        planned = f" Its last launch planned {counted(missing, 'cell')}." * bool(missing)
        yield f"This campaign has no results yet.{planned} Repeat its run command to go on."
        return
    contradicted, sentences = contradictions_in_words(results.database)
    if contradicted:
        yield sentences
    if missing:
        yield (
            f"The campaign is partial: it lacks {counted(missing, 'cell')} of its last launch. "
            "Repeat its run command to go on."
        )
    if failed:
        whose = listed(results.values(f"SELECT DISTINCT {SOLVER} FROM runs WHERE status = 'failed' ORDER BY 1"))
        yield f'{counted(failed, "cell")} failed, with the solver {whose}. "What was run" lists the failures.'


def what_was_run(results: Results) -> Iterator[Block]:
    yield from _overview(results)
    yield from _conventions(results)
    design = results.rows("SELECT key, count, choices FROM design_summary")
    yield Table(
        "design",
        "The grid",
        "",
        "design_summary",
        [Column("key", "Key", label=True), Column("count", "Count"), Column("choices", "Values")],
        [(key, count, listed(values, 12)) for key, count, values in design],
    )
    yield results.table(
        "status",
        "Cells by status",
        "status_summary",
        [
            *CELL_COLUMNS,
            Column("cells", "Cells"),
            *(Column(status, status.capitalize()) for status in _STATUSES),
            Column("widest_gap", "Cost", "Widest gap"),
            Column("widest_gap_pct", "%", "Widest gap"),
        ],
        note="As the solvers gave them. Optimal and infeasible cells are proved, unless a plan contradicts that. A "
        "feasible one has a plan, and an unknown one has none.",
        order=f"1, objective, {POLICY_ORDER}",
        folded=len(results.solvers) * len(results.objectives) * len(results.policies) > 12,
    )
    keys = [Column(key, key.capitalize()) for key in ("policy", "objective", "seed", "status", "error")]
    failures = results.table(
        "failures",
        "Failures",
        "failures",
        [*INSTANCE_COLUMNS, *results.variant_columns, *keys],
        note="Cells whose last run failed, or was stopped at a limit. --retry-failed runs them again.",
    )
    if failures.rows:
        yield failures


def _overview(results: Results) -> Iterator[Paragraph]:
    [(cells, skipped, failed, instances)] = results.rows(
        "SELECT cells, skipped, failed, instances FROM campaign_summary"
    )
    [(optimal, infeasible, still_open, doubted)] = results.rows(
        "SELECT count_if(status = 'optimal'), count_if(status = 'infeasible'), "
        "count_if(status IN ('feasible', 'unknown')), count(*) FILTER (status = 'optimal' AND NOT base_proved) "
        "FROM trusted_runs"
    )
    yield Paragraph(
        f"A cell is one {results.noun} under one policy, objective, solver and seed. There are "
        f"{counted(cells, 'cell')} on {counted(instances, 'instance')}: {optimal:,} proved optimal, {infeasible:,} "
        f"proved infeasible, {still_open:,} unproved, {skipped:,} skipped and {failed:,} failed."
        + " Each day is an instance." * results.from_tables
        + f" Of the optimal ones, {doubted:,} rest on a tnv limit from an unproved sdvrptw plan." * bool(doubted)
    )
    [(reused, cpu_seconds, shortest, longest, finished, cpus, versions)] = results.rows(
        "SELECT reused, cpu_seconds, shortest_limit, longest_limit, finished_at, cpus, versions FROM campaign_summary"
    )
    limits = from_to(shortest, longest)
    helped = f", and {counted(reused, 'cell')} had help from a related one, at the start or afterwards" * bool(reused)
    origin = f"The runs took {_time(cpu_seconds)} of one core ({cpus}), with SplitLab {versions}. " if cpus else ""
    yield Paragraph(f"{origin}The time limit was {limits} s{helped}. The last run ended on {finished:%Y-%m-%d} (UTC).")


def _conventions(results: Results) -> Iterator[Paragraph]:
    used = results.rows("SELECT rounding, closure, count(*) FROM runs WHERE rounding NOTNULL GROUP BY ALL ORDER BY ALL")
    sentences = [
        ("Distances" if len(used) == 1 else f"In {counted(cells, 'cell')}, distances")
        + f" {distances_in_words(rounding, closure)}."
        for rounding, closure, cells in used
    ]
    if any(closure for _, closure, _ in used):
        sentences.append(
            "Where rounding or a matrix makes the way through other places shorter, closure takes it, so a cost can "
            "lie below that of the direct trips. closure=false, or --no-closure, keeps to those."
        )
    if sentences:
        yield Paragraph(" ".join(sentences))


def _time(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds < 120 else f"{seconds / 60:,.0f} minutes"
