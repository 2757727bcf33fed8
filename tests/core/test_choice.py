import pytest

from tests.core.products import NATIVE_ONLY
from tests.processes import run

pytestmark = pytest.mark.process

WITHOUT_THE_CORE = "import sys; sys.modules['pgmpy_requisite.core._native'] = None\n"
ASK = """
import warnings, pgmpy_requisite as rq
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    try:
        print(rq.backend(), rq.backend(), *(warning.message for warning in caught), len(caught))
    except ImportError as error:
        print(error)"""


@NATIVE_ONLY
@pytest.mark.parametrize(
    ("wanted", "got"), [("", "native"), ("native", "native"), ("NumPy", "numpy")]
)
def test_the_variable_forces_a_back_end_without_a_warning(wanted, got):
    assert run(ASK, PGMPY_REQUISITE_BACKEND=wanted).split() == [got, got, "0"]


def test_without_the_core_numpy_stands_in_with_one_warning():
    said = run(WITHOUT_THE_CORE + ASK, PGMPY_REQUISITE_BACKEND="")
    assert said.startswith("numpy numpy Queries will be right but much slower")
    assert said.endswith(" 1\n")


def test_a_back_end_that_is_absent_or_unknown_cannot_be_forced():
    assert "is native, but" in run(WITHOUT_THE_CORE + ASK, PGMPY_REQUISITE_BACKEND="native")
    assert "not 'fast'" in run(ASK, PGMPY_REQUISITE_BACKEND="fast")
