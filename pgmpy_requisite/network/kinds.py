"""The kinds of table that files store by their parameters, each under its name."""

from .any_table import AnyTable
from .noisy_max import NoisyMax

KINDS: dict[str, type[AnyTable]] = {each.kind: each for each in (NoisyMax,)}
