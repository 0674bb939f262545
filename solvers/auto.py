"""The default solver."""

from dataclasses import dataclass

from solvers.branch_and_cut.solver import BranchAndCut
from solvers.problem.network import Network
from solvers.ruin_recreate.solver import RuinRecreate
from solvers.search import Search


@dataclass(frozen=True, kw_only=True)
class Auto:
    """Branch-and-cut, or ruin and recreate where the model would be too large."""

    def declines(self, network: Network) -> str | None:
        return None

    def prepare(self) -> None:
        BranchAndCut().prepare()

    def run(self, search: Search) -> None:
        (RuinRecreate() if BranchAndCut().declines(search.network) else BranchAndCut()).run(search)
