"""How much the visits of given tours deliver: a transportation problem, so its vertices are whole."""

from collections import defaultdict

from solvers.problem.network import Network, Tours
from solvers.residual.highs import Program


class OverloadError(RuntimeError):
    """Tours cannot carry the demands."""


def can_carry(network: Network, tours: Tours) -> bool:
    try:
        Deliveries(network, tours)
    except OverloadError:
        return False
    return len({node for tour in tours for node in tour}) == len(network.demand) - 1


class Deliveries:
    """The quantities with which fixed tours serve their customers in full. Visits can be struck one by one."""

    def __init__(self, network: Network, tours: Tours) -> None:
        self._capacity = network.capacity
        self._program = Program()
        self._amounts = [{node: self._program.variable(0, network.capacity) for node in tour} for tour in tours]
        self._struck: set[int] = set()
        received = defaultdict(list)
        for amounts in self._amounts:
            self._program.row([(amount, 1) for amount in amounts.values()], upper=network.capacity)
            for node, amount in amounts.items():
                received[node].append((amount, 1))
        for node in sorted(received):
            self._program.row(received[node], network.demand[node], network.demand[node])
        if self._program.solve() is None:
            raise OverloadError("The tours cannot carry the demands.")

    def strike(self, tour: int, node: int) -> bool:
        """Strike a visit if the others can make up for it, and say whether they can."""
        amount = self._amounts[tour][node]
        self._program.rebound(amount, 0, 0)
        if self._program.solve() is None:
            self._program.rebound(amount, 0, self._capacity)
            return False
        self._struck.add(amount)
        return True

    def quantities(self) -> list[dict[int, int]] | None:
        """Return each tour's quantity by customer, or None if a visit that is left must deliver nothing."""
        left = [{node: at for node, at in tour.items() if at not in self._struck} for tour in self._amounts]
        for amounts in left:
            for amount in amounts.values():
                self._program.rebound(amount, 1, self._capacity)
        values = self._program.solve()
        if values is None:
            return None
        return [{node: round(values[amount]) for node, amount in amounts.items()} for amounts in left]
