name: beside-bosman2001
extends: bosman2001/printed
only: {problems: [michalewicz, rosenbrock]}
algorithms: {name: mine, factory: my_optimizer.py:make}
focus: mine
