# PyVRP as a peer. It needs the extra "baselines".
name: pyvrp
