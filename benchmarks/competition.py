"""Networks of the UAI competitions, with 4 GiB and two threads, beside pyAgrum.

The folder of instances is ../shared/uai, or whatever the variable UAI_INSTANCES names.
"""

import json
import math
import os
import statistics
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import pgmpy_requisite as rq

from . import report
from .agrum import ENGINES, to_agrum
from .capped import Outcome, run_capped
from .race import median_seconds
from .workloads import one_case

ROOT = Path(__file__).parents[1]
FOLDER = Path(os.environ.get("UAI_INSTANCES", ROOT.parent / "shared" / "uai"))
MEMORY, THREADS = 4 << 30, 2
SECONDS_FOR_US, SECONDS_FOR_PYAGRUM = 600, 15
TOLERANCES = {"marginals": 1e-6, "ln_evidence": 1e-3, "ln_most_probable": 1e-4}
SLICED = ("Promedus_17", "linkage_11", "linkage_12", "linkage_15")
MEMORY_OF_A_CHILD = 3 * MEMORY


def engine_for(model: Any, memory: int = MEMORY) -> rq.RequisiteInference:
    return rq.RequisiteInference(model, memory, threads=THREADS)


def answer(model: Any, expected: dict[str, Any], question: str) -> Any:
    engine, evidence = engine_for(model), expected["evidence"]
    if question == "marginals":
        found = engine.marginals([*expected["marginals"]], evidence)
        return np.concatenate([each.values for each in found.values()])
    if question == "ln_evidence":
        return engine.log_evidence(evidence)
    case = {**evidence, **engine.map_query(evidence=evidence)}
    entries = (
        it.values[tuple(it.name_to_no[n][case[n]] for n in it.variables)] for it in model.cpds
    )
    return sum(map(math.log, entries))


def timed(call: Callable[[], Any], seconds: float) -> Outcome:
    return run_capped(lambda: lambda _: call(), [None], seconds, MEMORY_OF_A_CHILD)[0]


def answers(models: dict[str, Any], expected: dict[str, Any]) -> None:
    report.heading("Competition networks", "instance", "marginals, s", "ln P(e), s", "MPE, s")
    slowest, differing = 0.0, 0
    for name, model in models.items():
        cells = []
        for question, tolerance in TOLERANCES.items():
            if (wanted := expected[name].get(question)) is None:
                cells.append("")
                continue
            seconds, found, failure = timed(
                partial(answer, model, expected[name], question), SECONDS_FOR_US
            )
            wanted = np.concatenate([*wanted.values()]) if question == "marginals" else wanted
            error = math.inf if failure else np.abs(found - wanted).max()
            differing += not error <= tolerance
            slowest = max(slowest, math.inf if failure else seconds)
            remark = "" if error <= tolerance else f", {error:.2g} from the listed"
            cells.append(failure or f"{seconds:.2f}{remark}")
        report.row(name, *cells)
    report.target("Seconds for a listed answer, at worst", slowest, most=60)
    report.target("Answers that differ from the listed ones", differing, most=0)


def with_engine(engine: Any) -> Callable[[Any], Any]:
    """Have an engine read the model through another question, as pyAgrum has been given it."""
    engine.log_evidence(one_case(engine.model))
    return lambda evidence: np.concatenate(
        [it.values for it in engine.marginals(None, evidence).values()]
    )


def with_agrum(model: Any, network: Any) -> Callable[[Any], Any]:
    def marginals(evidence: dict[str, str]) -> Any:
        engine = ENGINES["pyAgrum LP"](network)
        engine.setNumberOfThreads(THREADS)
        engine.setEvidence(evidence)
        return np.concatenate([engine.posterior(n).toarray() for n in model if n not in evidence])

    return marginals


def median_outcome(
    prepare: Callable[[], Any], evidence: Any, seconds: float, memory: int
) -> Outcome:
    (first,) = run_capped(prepare, [evidence], seconds, memory)
    if first.failure or first.seconds > 1:
        return first
    again = [run_capped(prepare, [evidence], seconds, memory)[0] for _ in range(2)]
    return first._replace(seconds=statistics.median(it.seconds for it in (first, *again)))


def all_marginals(models: dict[str, Any], expected: dict[str, Any]) -> None:
    report.heading("All their marginals", "instance", "ours, s", "over pyAgrum")
    refusals, failures = [0.0], 0
    for name, model in models.items():
        run = partial(median_outcome, evidence=expected[name]["evidence"], memory=MEMORY_OF_A_CHILD)
        ours = run(partial(with_engine, engine_for(model)), seconds=SECONDS_FOR_US)
        peer = run(
            partial(with_agrum, model, to_agrum(model)), seconds=SECONDS_FOR_PYAGRUM, memory=MEMORY
        )
        if ours.failure == rq.TooLargeError.__name__:
            refusals.append(ours.seconds)
        elif ours.failure:
            failures += 1
        elif not peer.failure:
            np.testing.assert_allclose(peer.answer, ours.answer, 0, 1e-9, err_msg=name)
        ratio = (
            f"answers in {peer.seconds:.3g} s"
            if ours.failure
            else report.times(peer.seconds / ours.seconds)
        )
        report.row(
            name,
            f"{ours.failure} after {ours.seconds:.1f}" if ours.failure else f"{ours.seconds:.3g}",
            f"({peer.failure})" if peer.failure else ratio,
        )
    report.target("Failures of ours that are no refusal", failures, most=0)
    report.target("Seconds for refusing them, at worst", max(refusals), most=2)


def threads(models: dict[str, Any], expected: dict[str, Any]) -> None:
    report.heading("All marginals on two threads", "instance", "one, s", "two, s", "speed-up")
    ratios = []
    for name in (name for name in models if name.startswith("linkage")):
        engines = (rq.RequisiteInference(models[name], MEMORY, threads=n) for n in (1, 2))
        one, two = median_seconds(
            *(partial(with_engine(it), expected[name]["evidence"]) for it in engines)
        )
        ratios.append(one / two)
        report.row(name, f"{one:.3g}", f"{two:.3g}", report.times(one / two))
    report.target(
        "Linkage networks, two threads over one", report.geometric_mean(ratios), least=1.5
    )


def slicing(models: dict[str, Any], expected: dict[str, Any]) -> None:
    report.heading(
        "A tenth of the memory", "instance", "MB whole", "s whole", "slices", "s in slices"
    )
    for name in filter(models.__contains__, SLICED):
        evidence = expected[name]["evidence"]
        listed = expected[name].get("marginals") or [n for n in models[name] if n not in evidence]
        question = [*listed][-1], evidence
        whole = engine_for(models[name])
        tenth = engine_for(models[name], (peak := whole.cost(*question).peak_bytes) // 10)
        outcomes = [
            timed(partial(it.query, *question, show_progress=False), SECONDS_FOR_US)
            for it in (whole, tenth)
        ]
        if not outcomes[1].failure:
            np.testing.assert_allclose(*(it.answer.values for it in outcomes), 0, 1e-12)
        first, second = (it.failure or f"{it.seconds:.2f}" for it in outcomes)
        report.row(name, report.megabytes(peak), first, tenth.cost(*question).slices, second)


def main() -> None:
    if not (FOLDER / "expected.json").exists():
        print("\nThe competition networks are skipped: set UAI_INSTANCES to their folder.")
        return
    expected = json.loads((FOLDER / "expected.json").read_text())
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The order of the tables")
        models = {name: rq.read_model(FOLDER / f"{name}.uai.gz") for name in expected}
    answers(models, expected)
    slicing(models, expected)
    all_marginals(models, expected)
    threads(models, expected)
