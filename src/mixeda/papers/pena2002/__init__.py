"""Peña, Lozano and Larrañaga (2002), Benefits of data clustering."""
