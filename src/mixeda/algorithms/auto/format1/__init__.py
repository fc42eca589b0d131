"""The searches of optimisers stored in format 1.

Such an optimiser holds its seed and its costs, and recovers its optima by repeating its search. So
these rules never change. It then goes on by today's.
"""
