# The compiled module. reference/ describes the plans, and solving/mirroring.py the mirror.
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from typing import Any, final

import numpy as np
from numpy.typing import ArrayLike, NDArray

@final
class Product:
    def __init__(
        self,
        tables: Sequence[ArrayLike],
        scopes: Sequence[Sequence[int]],
        kept: int = 0,
        probed: int = 0,
        in_logs: bool = False,
        columns: Sequence[int] = (),
        optional: int = 0,
    ) -> None: ...

@final
class Plan:
    def __init__(
        self,
        product: Product,
        goal: int,
        draws: int = 0,
        seed: int = 0,
        pairs: Sequence[tuple[int, int]] | None = None,
    ) -> None: ...
    def parts(self, most_tables: int = ...) -> tuple[Any, ...] | None: ...
    @property
    def operations(self) -> int: ...
    @property
    def peak_bytes(self) -> int: ...
    def run(
        self, threads: int, check_room: Callable[[int], None]
    ) -> list[NDArray[np.float64]] | None: ...

@final
class CasePlan:
    def __init__(self, product: Product, goal: int, cases: float) -> None: ...
    @property
    def operations(self) -> int: ...
    @property
    def peak_bytes(self) -> int: ...
    def operations_by_column(self) -> list[float]: ...
    def run(
        self, cells: NDArray[np.int32], room: float, threads: int, check_room: Callable[[int], None]
    ) -> NDArray[np.float64]: ...

@final
class CountPlan:
    def __init__(
        self,
        product: Product,
        starts: Sequence[int],
        examples: NDArray[np.int32],
        uses: float,
        room: float,
    ) -> None: ...
    @property
    def is_in_blocks(self) -> bool: ...
    @property
    def operations(self) -> int: ...
    def run(
        self,
        entries: NDArray[np.float64],
        cells: NDArray[np.int32],
        weights: NDArray[np.float64],
        threads: int,
        check_room: Callable[[int], None],
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...

@final
class Mirror:
    def __init__(
        self,
        parents: Mapping[Hashable, Collection[Hashable]],
        children: Mapping[Hashable, Collection[Hashable]],
        sources: object,
        reader: object,
        plain: tuple[dict[Hashable, Any], type, float] | None,
        /,
    ) -> None: ...
    @property
    def is_stale(self) -> bool: ...
    def gather(
        self,
        targets: Sequence[Hashable],
        observed: dict[Hashable, int | None],
        weights: dict[Hashable, list[NDArray[np.float64]]],
        intervened: list[Hashable],
        with_evidence: bool,
        /,
    ) -> tuple[Product, list[Hashable], list[Hashable], bool] | None: ...
    def answer(
        self,
        goal: int,
        variables: object,
        evidence: object,
        likelihoods: Sequence[tuple[Hashable, object]] | None,
        interventions: object,
        factors: object,
        room: float,
        work: float,
        solver: object,
        /,
    ) -> Any | None: ...

@final
class Watch:
    def __init__(self, sources: object, /) -> None: ...
    def holds(self) -> bool: ...

@final
class UnrolledGraph:
    def __init__(
        self,
        names: Sequence[Hashable],
        count: int,
        first: Sequence[tuple[Sequence[int], NDArray[np.float64] | None, bool]],
        /,
    ) -> None: ...
    def gather(
        self,
        targets: Sequence[Hashable],
        observed: dict[Hashable, int | None],
        weights: dict[Hashable, list[NDArray[np.float64]]],
        intervened: list[Hashable],
        with_evidence: bool,
        /,
    ) -> tuple[Product, list[Hashable], list[Hashable], bool] | None: ...

@final
class FactorMaker:
    def __init__(self, factor: type, config: object, construct: Callable[..., Any], /) -> None: ...
    def joint(
        self,
        nodes: Sequence[Hashable],
        states: Sequence[Sequence[Any]],
        values: NDArray[np.float64],
        /,
    ) -> Any: ...
    def each(
        self,
        nodes: Sequence[Hashable],
        states: Sequence[Sequence[Any]],
        vectors: Sequence[NDArray[np.float64]],
        /,
    ) -> dict[Hashable, Any]: ...

def annealed(
    product: Product,
    open_: int,
    pairs: Sequence[tuple[int, int]],
    sweeps: int,
    first: float,
    last: float,
    chains: int,
    seed: int,
    threads: int,
    /,
) -> list[tuple[int, int]]: ...
def fingerprint(array: NDArray[Any], /) -> int: ...
def survey(values: NDArray[np.float64], /) -> tuple[float, bool]: ...
def absorbed(
    tables: Sequence[NDArray[np.float64]],
    scopes: Sequence[Sequence[int]],
    hidden: Sequence[int],
    max_entries: float,
    /,
) -> dict[int, tuple[list[int], NDArray[np.float64]] | None]: ...
def coded_texts(
    offsets: NDArray[np.integer[Any]], data: NDArray[np.uint8], code_of: Callable[[int], int], /
) -> NDArray[np.int32]: ...
def coded_objects(
    objects: NDArray[np.object_], code_of: Callable[[int], int], /
) -> NDArray[np.int32]: ...

@final
class Tuning:
    operations_worth_pruning: float
    operations_for_an_effort: float
    operations_worth_vectors: float
    operations_worth_threads: float
    operations_of_long_work: float
    entries_worth_reusing: float
    smallest_safe_total: float
    tries_scaling: bool

tuning: Tuning

def instruction_sets() -> list[str]: ...
def use_instruction_set(name: str, /) -> None: ...
