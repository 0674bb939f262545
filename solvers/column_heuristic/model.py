"""The second phase: model (2.1) to (2.13), which chooses routes and lets a flow of load set their quantities.

Its lambda is `driven` here, and its f `loads`. Regularity constraints wait outside the LP until it violates them.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import accumulate, pairwise

from pyscipopt import Model

from solvers.exact.arcs import add_arc_totals, add_load_flows, no_handover
from solvers.exact.complete import Formulation, Reading
from solvers.exact.scip import Variable
from solvers.exact.units import in_model_units
from solvers.problem.network import Tour, Tours
from solvers.residual.costs import tour_cost
from solvers.residual.quantities import Deliveries
from solvers.residual.schedule import least_waiting
from solvers.search import Search


class RouteModel:
    def __init__(self, model: Model, search: Search, routes: Iterable[Tour]) -> None:
        self._model, self._network = model, search.network
        network, self._driven, uses, passes = search.network, {}, defaultdict(list), defaultdict(list)
        for tour in dict.fromkeys(routes):
            search.mind_the_clock()
            if (waiting := least_waiting(network, tour)) is None:
                continue
            most, cost = network.max_visits[tour[0]] if len(tour) == 1 else 1, tour_cost(network, tour)
            driven = model.addVar(vtype="B" if most == 1 else "I", ub=most, obj=cost + network.time_cost * waiting)
            self._driven[tour] = driven
            for arc in pairwise((0, *tour, 0)):
                uses[arc].append(driven)
            for arcs in pairwise(pairwise(tour)):
                passes[arcs].append(driven)

        self._totals = add_arc_totals(model, network, uses)
        units = in_model_units(network)
        self._loads, self._capacity = (
            add_load_flows(model, units.capacity, self._totals.arcs, units.demand),
            units.capacity,
        )
        for (first, second), along in passes.items():
            regular = no_handover(self._capacity, self._loads[first], self._loads[second], along)
            model.addCons(regular, initial=False, removable=True)

    def formulation(self) -> Formulation:
        return Formulation(self._totals, self._tours)

    def start_from(self, tours: Tours) -> None:
        """Give SCIP a plan over the model's routes, for its heuristics to improve on."""
        arcs: Counter[tuple[int, int]] = Counter()
        loads: Counter[tuple[int, int]] = Counter()
        for amounts in Deliveries(self._network, tours).quantities() or []:
            arcs.update(pairwise((0, *amounts, 0)))
            loads.update(dict(zip(pairwise((*amounts, 0)), accumulate(amounts.values()), strict=True)))
        visits, unit = Counter(head for _, head in arcs.elements()), self._capacity / self._network.capacity
        values: list[tuple[Variable, float]] = [(self._driven[tour], count) for tour, count in Counter(tours).items()]
        values += [(self._totals.arcs[arc], count) for arc, count in arcs.items()]
        values += [(self._totals.visits[node], count) for node, count in visits.items()]
        values += [(self._loads[arc], load * unit) for arc, load in loads.items()]
        solution = self._model.createSol()
        for variable, value in values:
            self._model.setSolVal(solution, variable, value)
        self._model.addSol(solution)

    def _tours(self, value: Reading) -> Tours:
        return tuple(tour for tour, driven in self._driven.items() for _ in range(round(value(driven))))
