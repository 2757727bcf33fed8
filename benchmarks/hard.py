"""First-time queries on the networks whose plans are large."""

from . import report
from .agrum import ENGINES
from .queries import entrants_for
from .race import race
from .workloads import HARD_NETWORKS, SHARES_OBSERVED, first_time_queries, load

QUERIES = 12
SECONDS_CAP = 5


def main() -> None:
    report.heading(
        "Hard networks",
        *("network", "observed", "ours, ms", "pgmpy", "fastest pyAgrum", "unanswered"),
    )
    over_pgmpy, over_agrum = [], []
    for name in HARD_NETWORKS:
        entrants = entrants_for(load(name))
        for share in SHARES_OBSERVED:
            result = race(entrants, first_time_queries(load(name), share, QUERIES), SECONDS_CAP)
            over_pgmpy.append(result.speedup("ours", "pgmpy"))
            over_agrum.append(result.speedup("ours", *ENGINES))
            report.row(
                *(name, f"{share:.0%}", result.milliseconds("ours")),
                *map(report.times, (over_pgmpy[-1], over_agrum[-1])),
                result.unanswered(),
            )
    report.target("Hard networks, over pgmpy", report.geometric_mean(over_pgmpy), least=35)
    report.target("Hard networks, over pyAgrum", report.geometric_mean(over_agrum), least=15)
