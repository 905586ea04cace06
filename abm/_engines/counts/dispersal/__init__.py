"""Dispersal of whole insects: each leaves by chance, and picks where it goes by chance."""
