name: mine-in-table3
extends: bosman2008/table3
algorithms: {name: mine, factory: my_optimizer.py:make}
