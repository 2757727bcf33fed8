"""The errors that the package raises."""

from collections.abc import Hashable, Iterable

from .messages import Message


class RequisiteError(Message, ValueError):
    """The base of every error that bad input causes.

    Attributes
    ----------
    cause, advice : str
        The two parts of the message: what is wrong, and what to do about it.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> try:
    ...     rq.requisite(rq.example_model("asia"), [])
    ... except rq.RequisiteError as error:
    ...     print(error)
    `variables` is empty; name at least one node.
    """


class UnknownNodeError(RequisiteError):
    """A name is not a node of the model. The message suggests close matches.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> try:
    ...     rq.requisite(rq.example_model("asia"), "smok")
    ... except rq.UnknownNodeError as error:
    ...     print(error)
    The model has no node 'smok'; did you mean 'smoke'?
    """


class UnknownStateError(RequisiteError, KeyError):
    """A value is not one of a node's states. It is also a ``KeyError``, as in pgmpy.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> try:
    ...     rq.requisite(rq.example_model("asia"), "lung", {"smoke": "Y"})
    ... except rq.UnknownStateError as error:
    ...     print(error)
    'smoke' has no state 'Y'; its states are 'yes', 'no'.
    """

    def __str__(self) -> str:
        # KeyError would put the message in quotes.
        return Exception.__str__(self)


class MissingCPDError(RequisiteError):
    """Requisite CPDs are absent from the model.

    Attributes
    ----------
    nodes : tuple
        Every node whose CPD is requisite and absent.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> model = rq.example_model("asia")
    >>> model.remove_cpds("smoke")
    >>> try:
    ...     rq.prune(model, "lung")
    ... except rq.MissingCPDError as error:
    ...     print(error.nodes)
    ('smoke',)
    """

    def __init__(self, cause: str, nodes: Iterable[Hashable] = (), **advice: str) -> None:
        super().__init__(cause, **advice)
        self.nodes = tuple(nodes)


class InvalidModelError(RequisiteError):
    """The model is of an unsupported kind, or a requisite CPD is malformed.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> model = rq.example_model("asia")
    >>> model.get_cpds("smoke").values[0] = 0.25
    >>> try:
    ...     rq.prune(model, "lung")
    ... except rq.InvalidModelError as error:
    ...     print(error)
    The CPD of 'smoke' sums to 0.75; it must sum to 1.
    """


class ImpossibleEvidenceError(RequisiteError):
    """The evidence has probability zero, so there is no posterior.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> engine = rq.RequisiteInference(rq.example_model("asia"))
    >>> try:
    ...     engine.query("lung", {"tub": "yes", "either": "no"})
    ... except rq.ImpossibleEvidenceError as error:
    ...     print(error)
    The evidence is impossible: the model gives probability 0 to ...
    """


class TooLargeError(RequisiteError):
    """The work would not fit in memory. Nothing large has been allocated.

    Attributes
    ----------
    needed_bytes, limit_bytes : int or None
        What the work needs and what it may use, where a size in bytes is the cause.

    Examples
    --------
    >>> import pgmpy_requisite as rq
    >>> model = rq.example_model("alarm")
    >>> try:
    ...     rq.RequisiteInference(model).query(list(model))
    ... except rq.TooLargeError as error:
    ...     print(error.needed_bytes > error.limit_bytes)
    True
    """

    def __init__(
        self,
        cause: str,
        needed_bytes: int | None = None,
        limit_bytes: int | None = None,
        **advice: str,
    ) -> None:
        super().__init__(cause, **advice)
        self.needed_bytes = needed_bytes
        self.limit_bytes = limit_bytes


class FileFormatError(RequisiteError):
    """A file is damaged, or holds something that its format does not allow.

    Attributes
    ----------
    problems : tuple of str
        For a workbook, a sentence for each blank row, bad cell and wrong sum.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import pgmpy_requisite as rq
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "queries.toml")
    ...     _ = path.write_text("version = 1")
    ...     try:
    ...         rq.read_queries(path)
    ...     except rq.FileFormatError as error:
    ...         print(str(error).split(": ")[-1])
    Begin each query with a line that says [[query]].
    """

    def __init__(self, cause: str, problems: Iterable[str] = (), **advice: str) -> None:
        super().__init__(cause, **advice)
        self.problems = tuple(problems)
