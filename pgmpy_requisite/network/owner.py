"""A model that holds a network of ours itself, so that it needs no view."""

from .network import Network


class Owner:
    """The base of such a model."""

    _network: Network


def network_owned_by(model: Owner) -> Network:
    """Return the network, which follows the model's edits."""
    model._network.sync()
    return model._network
