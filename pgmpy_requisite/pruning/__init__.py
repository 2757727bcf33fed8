"""A model cut down to what a query needs."""

from .pruned_model import PrunedModel, prune, pruned_network

__all__ = ["PrunedModel", "prune", "pruned_network"]
