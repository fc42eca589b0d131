"""A made-up paper."""
