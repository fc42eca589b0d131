"""Bosman and Thierens (2000), Mixed IDEAs."""
