"""A model cut down to what a query needs."""

from .cutting import MAX_ENTRIES, pruned_network
from .pruned_model import PrunedModel, prune

__all__ = ["MAX_ENTRIES", "PrunedModel", "prune", "pruned_network"]
