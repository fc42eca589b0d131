"""Bosman and Grahl (2008), Matching inductive search bias and problem structure."""
