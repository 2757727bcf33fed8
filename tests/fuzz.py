"""Fuzz our own parsers with atheris: ``python -m tests.fuzz SECONDS [PARSER ...]``.

Each input must load, or raise one of our errors, within the time and the memory below. One that
does not is saved under build/fuzz, and belongs among the tests once it is mended.
"""

import gc
import os
import pickle
import subprocess
import sys
import tempfile
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from copy import copy
from pathlib import Path
from types import FunctionType

MOST_SECONDS = 2
MOST_SECONDS_FOR_FORMULAS = 60  # one that is within the limits may take seconds, each of 16 times
MOST_MEGABYTES = 1024
FOLDER = Path("build/fuzz")
TESTS = Path(__file__).parent
PARSERS = ("bif", "dsc", "net", "dne", "xmlbif", "xdsl", "uai", "csv", "cases", "toml")
PARSERS += (
    "formula",
    "evid",
    "xlsx",
    "sheets",
)  # the last two are workbooks, as fuzzed_workbooks.py has them
FORMULAS = [
    "A and not B or `C d` in ['low', 'high'] and X >= 2.5  # a comment",
    "[0.2, 0.8] if sum(A, B, E, F, G, H) >= N else bernoulli(min(1, abs(X - 1) / 9))",
    "normal(X * N, sqrt(exp(A))) if 0 < N <= 2 else triangular(0, log(N + 1) ** 2 % 3, 4)",
    "binomial(N, 0.5) if any([A, all((B, E))]) else poisson(X // 2)",
    "beta(2, 1 + N) if `C d` != 'mid' else lognormal(-1, 1e0) if A == B else uniform(0, max(X, 1))",
    "'mid' if (1 if A else 'low') == `C d` else `C d`",
]


def seeds_for(parser):
    """Yield the project's own files of a kind: the tests' dialects, and what we write."""
    import pgmpy_requisite as rq
    from tests.decisions.diagrams import wildcatter
    from tests.drafts.drafts import river
    from tests.formats import files, test_bif, test_reading
    from tests.networks import chain

    noisy = test_reading.element(
        "noisymax", "N", "ab", parents="power", strengths="1 0", parameters=".8 .2 0 1 .1 .9"
    )
    kind = {"dne": "netica"}.get(parser, parser)
    texts = [text for name, text in test_reading.DIALECTS.items() if name.startswith(kind)]
    texts += {
        "bif": [*test_bif.DIALECTS.values()],
        "dne": [files.UMBRELLA_DNE],
        "xdsl": [
            test_reading.xdsl(noisy, *test_reading.DECIDING),
            test_reading.with_total("U*(V-M)/2"),
        ],
        "formula": FORMULAS,
        "evid": ["2 0 1 2 0\n", "1\n1 1 0\n", "c a comment\n0"],
        "csv": ["from,to\nA,B\nB,C\n", 'Arcs\n\n"a;b";c\nc;d\n'],
        "cases": [
            "id,A,B\n1,0,\n=2,NaN,1.0e0\n",
            'sep=;\nTitle\n\n"a";B\n?;1\n',
            '// c\n"A" "B"\n"1" 0 "1,0"\n',
        ],
    }.get(parser, [])
    yield from map(str.encode, [*texts, *unquoted_seeds(parser)])
    if parser in ("xlsx", "sheets"):
        yield from workbook_seeds(parser)
        return
    yield from (path.read_bytes() for path in sorted(TESTS.glob(f"*/fixtures/*.{parser}")))
    if parser in ("net", "dne", "xmlbif", "xdsl"):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"seed.{parser}")
            for model in (chain(["a b", 2, "é"]), wildcatter(), river()):
                rq.write_model(model, path)
                yield path.read_bytes()


def unquoted_seeds(parser):
    import numpy as np

    from tests.formats.test_unquoted_names import WRITERS, model_with

    states = [["a b", '5"', "x;//"], ["(0, 2]", "(2, 5]"], ["", "b"]]
    model = model_with(["a", "a b (%)", "b"], states, np.random.default_rng(0))
    return [write(model, kind) for write, kind in WRITERS if kind == parser]


def workbook_seeds(parser):
    import pgmpy_requisite as rq
    from tests.drafts.drafts import river
    from tests.elicitation.books import filled
    from tests.fuzzed_workbooks import as_cells, as_parts

    draft = rq.Draft("A{[0, 1), [1, 2]}, B -> C -> D; A, B -> E")
    draft.set_noisy_max("C", leak=[0.9, 0.1])
    draft.set_noisy_max("E", leak=[0.9, 0.1])
    draft.set("D", [0.5, 0.5], {"C": "no"})
    with tempfile.TemporaryDirectory() as folder:
        rq.audit(draft, rq.Query("C")).to_excel(own := Path(folder, "draft.xlsx"))
        rq.audit(river(), rq.Query(["Fish", "Breach"])).to_excel(kinds := Path(folder, "k.xlsx"))
        paths = [
            own,
            kinds,
            filled(Path(folder, "flu.xlsx")),
            *sorted(TESTS.glob("*/fixtures/*.xlsx")),
        ]
        books = [path.read_bytes() for path in paths]
    yield from map(as_cells, books) if parser == "sheets" else [books[0], *map(as_parts, books)]


def reader_for(parser):
    import pgmpy_requisite as rq
    from pgmpy_requisite.decisions.models import outer
    from pgmpy_requisite.formats.cases import Cases, header_score
    from pgmpy_requisite.formats.loading import load
    from pgmpy_requisite.formats.uai_evidence import read_uai_evidence
    from pgmpy_requisite.formats.workbook import earlier_round  # noqa: F401  To be instrumented.
    from pgmpy_requisite.network import Network
    from pgmpy_requisite.support.records import open_records
    from tests.fuzzed_workbooks import from_parts, model_in_cells

    network = load(TESTS / "formats/fixtures/chain-v1.bif")

    def read_cases(path):
        with open_records(path, header_score(network)) as records:
            return [*Cases(network, records, ["C"]).chunks(2, "Mend it.", int)]

    def read_archive(path):
        """Read it as a model, as cases, and as the round before another."""
        path.write_bytes(from_parts(path.read_bytes()))
        for read in (load, read_cases, lambda it: report.to_excel(it, update=True)):
            with suppress(rq.RequisiteError):
                read(path)

    def read_sheets(path):
        for unfinished in ("keep", "refuse"):
            model = model_in_cells(path.read_bytes(), unfinished)
            outer(model)
            if isinstance(model, Network):
                rq.Draft(model)

    def read_formula(path):
        """Set it for each sort of node, and take it through edits that rewrite it."""
        for node in ("Truth", "Word", "Count", "Amount"):
            with suppress(rq.RequisiteError):
                edited = copy(draft)
                edited.set_formula(node, path.read_text("utf-8", "replace"))
                edited.rename("A", "a`b")
                edited.set_states("B", {"yes": "it's"})
                edited.remove_arc("N", node, keep=1)
                rq.Draft(pickle.loads(pickle.dumps(edited)))

    draft = rq.Draft(
        "A, B, E, F, G, H, C d{low, mid, high}, N{0, 1, 2}, X[0, 2, 5] -> "
        "Truth, Word{low, mid, high}, Count{0, 1, 2, 3}, Amount[0, 0.5, 3, inf]"
    )
    report = rq.audit(rq.Draft("A, B -> C"), rq.Query("C"))
    readers = {"cases": read_cases, "toml": rq.read_queries, "xlsx": read_archive}
    readers |= {"sheets": read_sheets, "evid": lambda path: read_uai_evidence(path, network)}
    return {**readers, "formula": read_formula}.get(parser, load)


def fuzz(parser, seconds):
    import atheris

    import pgmpy_requisite as rq

    read, package = reader_for(parser), os.path.dirname(rq.__file__)
    # The hook of atheris on imports does nothing under the loader of an editable install.
    for each in gc.get_objects():
        if type(each) is FunctionType and each.__code__.co_filename.startswith(package):
            atheris.instrument_func(each)
    warnings.simplefilter("ignore")
    warnings.filterwarnings("error", category=RuntimeWarning)
    if parser in ("xlsx", "sheets"):
        import pgmpy.models  # noqa: F401  It takes longer than an input may.
    corpus, path = FOLDER / parser, FOLDER / f"input.{parser}"

    def attempt(data):
        path.write_bytes(data)
        with suppress(rq.RequisiteError):
            read(path)

    limits = {
        "max_total_time": seconds,
        "timeout": MOST_SECONDS if parser != "formula" else MOST_SECONDS_FOR_FORMULAS,
        "rss_limit_mb": MOST_MEGABYTES,
        "max_len": 1 << 17 if parser == "xlsx" else 8192,
        "artifact_prefix": f"{FOLDER}/{parser}-",
    }
    atheris.Setup(["", str(corpus), *(f"-{key}={it}" for key, it in limits.items())], attempt)
    atheris.Fuzz()


def passes(parser, seconds):
    """Fuzz one parser in a process of its own, since libFuzzer ends the one that it runs in."""
    log = FOLDER / f"{parser}.log"
    code = f"from tests.fuzz import fuzz; fuzz({parser!r}, {seconds})"
    with log.open("w") as file:
        status = subprocess.call([sys.executable, "-c", code], stdout=file, stderr=file)
    status = status or " cov: " not in log.read_text()  # then nothing has guided it
    print(f"{parser}: {f'FAILED, see {log}' if status else log.read_text().splitlines()[-1]}")
    return status == 0


if __name__ == "__main__":
    seconds, parsers = int(sys.argv[1]), sys.argv[2:] or PARSERS
    for parser in parsers:
        (FOLDER / parser).mkdir(parents=True, exist_ok=True)
        for number, seed in enumerate(seeds_for(parser)):
            (FOLDER / parser / f"seed-{number}").write_bytes(seed)
    with ThreadPoolExecutor(min(4, os.cpu_count() or 1)) as pool:
        sys.exit(not all([*pool.map(lambda parser: passes(parser, seconds), parsers)]))
