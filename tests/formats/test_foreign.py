import bz2
import gzip
import lzma
import pickle

import pytest

import pgmpy_requisite as rq
from tests.formats.files import DNE, loaded


@pytest.mark.parametrize(
    ("content", "name", "named"),
    [
        ("net kettle\n{\n HEADER =\n {\n ID = kettle;\n };\n};", "m.txt", "GeNIe.*XDSL"),
        ('<?xml version="1.0"?>\n<xbif:XMLBIF version="1.0"/>', "m.xml", "UnBBayes.*NET"),
        ('<?xml version="1.0"?>\n<ProbModelXML formatVersion="0.2.0"/>', "m.xml", "OpenMarkov"),
        ('// Bayesian Network\nbnet "kettle" {\n}', "m.txt", "Elvira"),
        ("2\n2 2\n0\n1 0\n\n/* Probabilities */\n", "m.txt", "Ergo"),
        ('{"model": {"networks": []}}', "m.json", "AgenaRisk"),
        (bytes(range(255, -1, -1)), "M.NETA", r"Netica.*\.dne"),
        (pickle.dumps({}), "m.bif", "pickle"),
    ],
    ids=lambda each: repr(each)[:20],
)
def test_a_format_that_we_do_not_read_is_named_with_a_way_out(content, name, named):
    with pytest.raises(rq.FileFormatError, match=named):
        loaded(content, name)


def test_the_content_counts_before_the_extension():
    assert list(loaded(DNE, "m.neta").parents) == ["power", "level", "boils"]


@pytest.mark.parametrize(
    ("content", "name", "named"),
    [
        (b"\xfb\0\0\0\0\0\0\0\x86\xaeGumJsonVersion\xa31.0\xcb\xc6\xcb", "m.bin", "pyAgrum.*BIF"),
        ('{"type":"BN","GumJsonVersion":"1.0"}', "m.json", "pyAgrum.*BIF"),
        (gzip.compress(b"RDX3\nX\n\0\0\0\3\0\4\xff\xfe\xfd"), "m.bin", "R's.*write.bif"),
        (bz2.compress(b"RDX3\nX\n"), "m.rda", "R's.*write.bif"),
        (lzma.compress(b"RDX3\nX\n"), "m.RData", "R's.*write.bif"),
        (lzma.compress(DNE.encode()), "m.dne.xz", "xz.*Unpack"),
    ],
    ids=range(6),
)
def test_a_binary_format_is_named_with_no_word_of_encodings(content, name, named, recwarn):
    with pytest.raises(rq.FileFormatError, match=named) as caught:
        loaded(content, name)
    assert "UTF" not in str(caught.value)
    assert not recwarn.list
