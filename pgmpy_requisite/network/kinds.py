"""The kinds of table that files store by their parameters, each under its name."""

from .any_table import AnyTable
from .formula import Formula
from .noisy_max import NoisyMax
from .ranked import Ranked

KINDS: dict[str, type[AnyTable]] = {each.kind: each for each in (NoisyMax, Ranked, Formula)}
