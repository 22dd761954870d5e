"""A BOE conversation."""
