"""Bosman and Thierens (2001), Advancing continuous IDEAs."""
