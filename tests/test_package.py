"""What holds for the package as a whole."""

import ast
import inspect
import pickle
import re
import sys
from collections import Counter
from pathlib import Path

import pytest

import pgmpy_requisite as rq
from tests.processes import run

PACKAGE = Path(rq.__file__).parent


def libraries_imported_by(path):
    for statement in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(statement, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in statement.names)
        elif isinstance(statement, ast.ImportFrom) and not statement.level:
            yield statement.module.partition(".")[0]


def test_sets_on_a_graph_load_neither_pgmpy_nor_pandas():
    code = """
import sys, pgmpy_requisite as rq
print("numpy" in sys.modules)
import networkx
rq.prune(networkx.path_graph(3, networkx.DiGraph), 1)
print("pgmpy" in sys.modules, "pandas" in sys.modules)"""
    assert run(code).split() == ["False"] * 3


@pytest.mark.parametrize(("folder", "allowed"), [("ball", set()), ("core", {"numpy", "xxhash"})])
def test_the_core_stands_alone(folder, allowed):
    used = {
        name for path in (PACKAGE / folder).rglob("*.py") for name in libraries_imported_by(path)
    }
    assert used - sys.stdlib_module_names == allowed


def test_only_the_adapter_imports_pgmpy():
    users = {p.parent.name for p in PACKAGE.rglob("*.py") if "pgmpy" in libraries_imported_by(p)}
    assert users == {"adapter"}


def test_results_do_not_follow_the_hash_seed():
    code = """
import pgmpy_requisite as rq
model = rq.example_model("win95pts")
targets, seen = {"PrtOn", "NetOK", "DrvSet"}, {f"Problem{k}" for k in range(1, 7)}
evidence = {node: set(model.states[node][:1]) for node in sorted(seen)}
engine = rq.RequisiteInference(model)
answer = engine.query(targets, evidence)
pruned = rq.prune(model, targets, seen)
print(answer.variables, answer.values.tobytes(), list(pruned.model.edges), pruned.evidence)
print(engine.map_query(targets), engine.log_evidence(evidence))
print([pruned.sets.explain(node).trail for node in model])"""
    assert run(code, PYTHONHASHSEED="1") == run(code, PYTHONHASHSEED="2")


@pytest.mark.parametrize("name", rq.__all__)
def test_each_public_name_has_an_example(name):
    thing = getattr(rq, name)
    members = [m for n, m in vars(thing).items() if inspect.isfunction(m) and n[0] != "_"]
    assert all(">>>" in each.__doc__ for each in (thing, *members))


def test_the_reference_has_each_public_name():
    reference = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
    assert sorted(re.findall(r"(?m)^::: pgmpy_requisite\.(\w+)$", reference)) == rq.__all__


LAYERS = [
    {"messages"},
    {"errors", "warning"},
    {"support", "ball", "core"},
    {"network"},
    {"solving", "adapter"},
    {"sets", "inference", "decisions"},
    {"pruning", "formats", "learning"},
    {"elicitation", "drafts", "acceleration"},
    {"drawing", "launching", "classifier"},
    {"cli"},
    {"__init__", "__main__"},
]


def test_imports_point_one_way():
    layer = {name: at for at, names in enumerate(LAYERS) for name in names}
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(PACKAGE).with_suffix("").parts
        for statement in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(statement, ast.ImportFrom) and statement.level == len(parts):
                used = (statement.module or statement.names[0].name).partition(".")[0]
                assert used == "__version__" or layer[used] < layer[parts[0]], (path, used)


def test_errors_keep_their_details_when_pickled():
    assert pickle.loads(pickle.dumps(rq.MissingCPDError("text", ["A"]))).nodes == ("A",)
    error = pickle.loads(pickle.dumps(rq.TooLargeError("text", 2, 1)))
    assert (str(error), error.needed_bytes, error.limit_bytes) == ("text", 2, 1)


def test_pictures_and_commands_read_no_private_member_of_a_result():
    for path in (*(PACKAGE / "drawing").rglob("*.py"), *(PACKAGE / "cli").rglob("*.py")):
        for each in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            # Jupyter's and NamedTuple's own methods start with an underscore too.
            if isinstance(each, ast.Attribute) and re.match(
                r"_(?!_|repr_|replace|asdict)", each.attr
            ):
                assert ast.unparse(each.value) == "self", (path, each.attr)


def test_no_two_classes_share_a_name():
    texts = (path.read_text(encoding="utf-8") for path in PACKAGE.rglob("*.py"))
    names = Counter(name for text in texts for name in re.findall(r"(?m)^class ([A-Z]\w*)", text))
    assert [name for name, count in names.items() if count > 1] == []


def test_only_the_solver_plans():
    planners = {
        path.relative_to(PACKAGE).with_suffix("").as_posix()
        for path in PACKAGE.rglob("*.py")
        if re.search(r"\b(Case|Count)?Plan\(", path.read_text(encoding="utf-8"))
    }
    outside = {name for name in planners if not name.startswith(("core/", "solving/large/"))}
    assert outside == {"solving/solver"}


def test_the_cores_folders_include_one_way():
    stages = ["base", "graph", "kernels", "plan", "run", "cases", "binding"]
    for path in (PACKAGE / "core" / "native").glob("*/*"):
        for folder in re.findall(r'#include "(\w+)/', path.read_text(encoding="utf-8")):
            assert stages.index(folder) < stages.index(path.parent.name), path
