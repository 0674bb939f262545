"""What a solve is allowed, and what it returns."""

from dataclasses import dataclass, field
from enum import StrEnum

from solvers.errors import require_positive
from solvers.problem.plan import Plan


@dataclass(frozen=True)
class Limits:
    """`seconds` of wall time cover model building and the warm start, but not compilation or closure."""

    seconds: float = 60.0
    memory_mb: float | None = None
    """A solver declines a model that would take more. Only a campaign also stops a solve that grows beyond it."""

    def __post_init__(self) -> None:
        require_positive("The time limit", self.seconds)
        if self.memory_mb is not None:
            require_positive("The memory limit", self.memory_mb)


class Status(StrEnum):
    OPTIMAL = "optimal"
    """A plan, proved best with no relative gap."""
    FEASIBLE = "feasible"
    """A plan, with a valid bound where the method has one."""
    INFEASIBLE = "infeasible"
    """Proved to have no plan."""
    UNKNOWN = "unknown"
    """No plan was found in time."""
    SKIPPED = "skipped"
    """The solver does not cover the case."""
    FAILED = "failed"
    """The solver raised an error, or its plan did not pass the checker."""


@dataclass(frozen=True)
class Progress:
    """The best cost and bound after one of them changed."""

    seconds: float
    objective: float | None
    bound: float | None


@dataclass(frozen=True, kw_only=True)
class Result:
    """The outcome of a solve. Costs are the checker's, in the user's units."""

    status: Status
    plan: Plan | None = None
    objective: float | None = None
    bound: float | None = None
    routing_cost: float | None = None
    duration: float | None = None
    max_total_visits: int | None = None
    """The limit on total visits in force, which a `tnv` policy works out."""
    seconds: float = 0.0
    message: str = ""
    methods: tuple[str, ...] = ()
    """The methods that `auto` or an exact solver used, in order."""
    counters: dict[str, int] = field(default_factory=dict)
    progress: tuple[Progress, ...] = ()

    @property
    def gap(self) -> float | None:
        """How far the plan may be from the optimum, as a share of its cost."""
        if self.objective is None or self.bound is None:
            return None
        return (self.objective - self.bound) / self.objective if self.objective else 0.0
