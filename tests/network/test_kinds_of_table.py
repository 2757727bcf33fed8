"""A kind of table is one class. The rest of the package never asks which it has."""

import ast
import pickle
import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import pgmpy_requisite as rq
from pgmpy_requisite.adapter import cpd_of
from pgmpy_requisite.network import AnyTable, Table
from pgmpy_requisite.network.any_table import Factors, Piece, Words
from pgmpy_requisite.network.kinds import KINDS
from tests.networks import binary, cpd, network
from tests.oracle import Joint, assert_close

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
PACKAGE = Path(rq.__file__).parent
# Beside its own file and the list of kinds, these make a kind of what users or GeNIe give.
MAKERS = {"adapter/cpds", "adapter/tables", "drafts/entries", "formats/xdsl", "network/typed_rows"}


def test_no_other_file_asks_which_kind_it_has():
    classes = {each.__name__ for each in (Table, *KINDS.values())}
    for path in PACKAGE.rglob("*.py"):
        name, text = path.relative_to(PACKAGE).with_suffix("").as_posix(), path.read_text("utf-8")
        if re.search(r"\.(noisy_max|ranked|formula) import", text):
            assert name in {*MAKERS, "network/kinds"}
        for each in ast.walk(ast.parse(text)):
            is_test = isinstance(each, ast.Call) and ast.unparse(each.func) in (
                "isinstance",
                "issubclass",
            )
            if is_test or isinstance(each, ast.Compare | ast.MatchClass):
                inside = [*ast.walk(each)]
                assert classes.isdisjoint(it.id for it in inside if isinstance(it, ast.Name)), name
                texts = (it.value for it in inside if isinstance(it, ast.Constant))
                assert KINDS.keys().isdisjoint(texts), name


class Led(AnyTable):
    """A kind that the package has never heard of: only one parent counts, through a helper."""

    kind, words = "led", Words("led by one parent", ("leader", "state"))

    def __init__(self, nodes, shape, leader, rows):
        self.nodes, self.shape, self.leader, self.size = nodes, tuple(shape), leader, shape[0]
        self.own = own = Table.from_rows((("helper", nodes[0]), leader), rows, [len(rows)])
        self.height, self.has_blanks = own.height, own.has_blanks
        self.is_function, self.row_error = own.is_function, own.row_error

    def factors(self, state=None, rank=id):
        link = Table((self.nodes[0], self.own.nodes[0]), np.eye(self.size))
        return Factors([Piece(self.own)], [link])

    def expanded(self):
        sizes = [n if node == self.leader else 1 for node, n in zip(self.nodes[1:], self.shape[1:])]
        rows = np.broadcast_to(self.rows().reshape(*sizes, -1), (*self.shape[1:], self.size))
        return Table.from_rows(self.nodes, rows.reshape(-1, self.size), self.shape[1:])

    def draw(self, drawn, count, generator):
        return self.own.draw(drawn, count, generator)

    def rows(self):
        return self.own.rows()

    def with_rows(self, rows):
        return Led(self.nodes, self.shape, self.leader, rows)

    def with_row(self, allowed, row, experience):
        return self.with_rows(self.own.with_row(allowed, row).rows())

    def given(self, row):
        return {self.leader: row}

    def label(self, row, states):
        return self.leader, states(self.leader)[row]

    def renamed(self, nodes):
        return Led(nodes, self.shape, nodes[self.nodes.index(self.leader)], self.rows())

    def arranged(self, parents):
        nodes, size_of = (self.nodes[0], *parents), dict(zip(self.nodes, self.shape))
        return Led(nodes, [*map(size_of.get, nodes)], self.leader, self.rows())

    def reordered(self, node, origins):
        return self.expanded().reordered(node, origins)

    def sliced(self, known):
        return self.expanded().sliced(known)

    def with_parent(self, parent, states):
        return Led((*self.nodes, parent), (*self.shape, len(states)), self.leader, self.rows())

    def without_parent(self, parent, keep):
        return self.expanded().without_parent(parent, keep)

    def with_states(self, node, origins, states):
        return self.expanded().with_states(node, origins, states)

    def stored(self, key):
        return {"leader": key(self.leader)}

    @classmethod
    def from_stored(cls, stored, key, family, rows):
        leaders = [node for node in [*family][1:] if key(node) == stored["leader"]]
        return cls((*family,), [*map(len, family.values())], leaders[0], rows) if leaders else None

    def __reduce__(self):
        return Led, (self.nodes, self.shape, self.leader, self.rows())


ROWS = np.array([[0.9, 0.1], [0.3, 0.7]])
OTHERS = binary("A", [], 0.4), binary("B", "A", 0.2, 0.6), binary("D", "C", 0.1, 0.8)
JOINT = Joint(network(*OTHERS, cpd("C", "AB", np.tile(ROWS, (2, 1)))))


@pytest.fixture
def model(monkeypatch):
    monkeypatch.setitem(KINDS, Led.kind, Led)
    led = cpd_of(Led(("C", "A", "B"), (2, 2, 2), "B", ROWS), [[0, 1]] * 3)
    return network(*(each.copy() for each in OTHERS), led)


def test_a_new_kind_answers_every_question(model):
    engine, expected = rq.RequisiteInference(model), JOINT.posterior(["A"], {"D": 1})
    assert_close(engine.query("A", {"D": 1}).values, expected)
    assert_close(engine.marginals(None, {"C": 1})["A"].values, JOINT.posterior(["A"], {"C": 1}))
    assert_close(rq.bounds(model, "A", {"D": 1})["low"].to_numpy(), expected)
    assert rq.sensitivity(model, "A", 1, {"D": 1}).attrs["probability"] == pytest.approx(
        expected[1]
    )
    drawn = engine.sample(20_000, "C", seed=0)["C"].astype(int)
    assert drawn.mean() == pytest.approx(JOINT.posterior(["C"])[1], abs=0.02)
    assert "values" not in vars(model.get_cpds("C"))
    pruned = rq.prune(model, "A", ["D"], absorb_hidden=True).model
    assert_close(Joint(pruned).posterior(["A"], {"D": 1}), expected)


def test_a_new_kind_is_edited_audited_and_asked_for(model, tmp_path):
    draft = rq.Draft(model)
    draft.add_node("E")
    draft.set("E", [0.5, 0.5])
    draft.add_arc("E", "C")
    rq.audit(draft, rq.Query("D")).to_excel(path := tmp_path / "book.xlsx")
    assert_array_equal(rq.Draft.read(path).table("C"), ROWS)
    draft.set("C", None, {"B": 1})
    assert rq.audit(draft, rq.Query("D")).rows["given"].tolist() == [{"B": 1}]
    engine = rq.RequisiteInference(draft)
    assert_close(engine.query("C", {"B": 0}).values, ROWS[0])
    with pytest.raises(rq.MissingCPDError, match="where 'B'=1"):
        engine.query("C")


@pytest.mark.parametrize("extension", [".bif", ".xmlbif", ".net", ".xdsl", ".dne"])
def test_a_new_kind_survives_files_and_pickles(model, extension, tmp_path):
    rq.write_model(pickle.loads(pickle.dumps(model)), path := tmp_path / f"model{extension}")
    assert_array_equal(rq.Draft.read(path).table("C"), ROWS)
