"""Results as Markdown, ready for docs/performance.md."""

import math
import statistics
from collections.abc import Iterable

missed: list[str] = []


def heading(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    if columns:
        row(*columns)
        row(*["---"] * len(columns))


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def times(ratio: float) -> str:
    if math.isnan(ratio):
        return "-"
    return f"{ratio:,.0f}x" if ratio >= 100 else f"{ratio:.1f}x" if ratio >= 2 else f"{ratio:.2f}x"


def megabytes(count: float) -> str:
    return f"{count / 1e6:,.0f}" if count >= 1e8 else f"{count / 1e6:.3g}"


def geometric_mean(ratios: Iterable[float]) -> float:
    return statistics.geometric_mean(ratio for ratio in ratios if not math.isnan(ratio))


def target(claim: str, value: float, least: float = -math.inf, most: float = math.inf) -> None:
    """Print a figure beside its target, and remember a miss."""
    met = least <= value <= most
    bound = f"at least {least:g}" if least > -math.inf else f"at most {most:g}"
    figure = f"{value:,.0f}" if value >= 100 else f"{value:.2f}"
    print(f"\n{claim}: **{figure}** ({bound}: {'met' if met else 'MISSED'})", flush=True)
    if not met:
        missed.append(claim)
