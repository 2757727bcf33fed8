from pathlib import Path

import pytest

import pgmpy_requisite as rq
from tests.elicitation.books import SKETCH

VERSION_1 = Path(__file__).parent / "fixtures" / "queries-v1.toml"
QUERIES = [
    rq.Query(["Flu"], {"Season": "winter", "Age": ["child", "senior"]}, ["Fever"], "Grippe légère"),
    rq.Query("Absence", observed=["Age"]),
]


def test_a_file_of_version_1_gives_its_queries():
    assert rq.read_queries(VERSION_1) == QUERIES
    assert rq.audit(SKETCH, str(VERSION_1)).cpds.equals(rq.audit(SKETCH, QUERIES).cpds)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encoding_line_ends_and_the_case_of_keys_make_no_difference(encoding, tmp_path):
    text = VERSION_1.read_text("utf-8").replace("variables", "Variables").replace("\n", "\r\n")
    (tmp_path / "q.toml").write_bytes(text.encode(encoding))
    assert rq.read_queries(tmp_path / "q.toml") == QUERIES


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", r"Begin each query with a line that says \[\[query\]\]"),
        ("[[query]]\nvariables = A", "not valid TOML.*line 2"),
        ("[[query]]\nvariables = \u201cA\u201d", "Use straight quotes"),
        ("[[query]]\nvariable = 'A'", "Query 1 has the unknown key 'variable'; did you mean"),
        ("[[query]]\nvariables = 'A'\nVariables = 'B'", "'variables' twice"),
        ("[[query]]\nname = 'A'", "Query 1 has no `variables`"),
        ("[[query]]\nvariables = 'A'\nevidence = { a.b = 1 }", "in quotes if it has a dot"),
        ("version = 3", "has version 3.*Upgrade"),
        ("query = " + "[" * 5000, "not valid TOML"),
    ],
    ids=range(9),
)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(text, message, tmp_path):
    (tmp_path / "q.toml").write_text(text, "utf-8")
    with pytest.raises(rq.FileFormatError, match=f"q.toml: .*{message}"):
        rq.read_queries(tmp_path / "q.toml")
