"""The pricing problem of branch-and-price: given the master's duals, find the routes of least reduced cost.

A route is priced together with its *delivery pattern*, which is the quantity that it brings to each customer. That is a
shortest path problem with resource constraints, in which each path also has a knapsack to fill. It is solved by dynamic
programming over *labels*, which are partial routes. Labels grow from both ends of a route and are joined in the middle
(Righini and Salani 2006). They may return to a customer where the ng-route relaxation allows it (Baldacci, Mingozzi
and Roberti 2011), which can only lower the bound.

Where the duals pay in proportion to the quantity, a route's best pattern solves a continuous knapsack problem. So every
visit brings its least or its greatest quantity, except for at most one *flexible* visit that takes the capacity left.
These are the extreme delivery patterns of Desaulniers (2010).

Signs are the same throughout: what the duals pay a route, or what it *earns*, is subtracted from its cost. Costs and
times are those of a `Network`. "By node" or "by head and tail" says how an array is indexed.

Read the modules in this order:

1. `vertices` turns the duals into the graph that is labelled, and lists the ways to visit each of its vertices.
2. `neighbourhoods` holds the ng-route relaxation.
3. `labels` extends labels in one direction, and drops the dominated ones.
4. `joining` combines forward and backward labels into routes.
5. `pricer` runs those steps, exactly or as a heuristic. It is the package's entry point.
6. `timing` gives start times to the routes that were found.
7. `order_vertices` takes the place of `vertices` where demands come in bundles.
"""
