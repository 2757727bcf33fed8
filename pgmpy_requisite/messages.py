"""What errors and warnings share: a cause, and advice that is held apart from it."""

from collections.abc import Mapping


class Message(Exception):  # noqa: N818
    """An error or a warning. The commands and the editor can replace its advice with their own.

    Attributes
    ----------
    cause : str
        What has happened.
    advice : str
        What to do about it, or the empty text.
    remedy : str
        The name of the Python argument or method that the advice relies on. It is empty if the
        advice also holds outside Python.
    place : str
        The file or the query in which it happened, or the empty text.
    """

    def __init__(self, cause: str = "", *, advice: str = "", remedy: str = "") -> None:
        self.cause, self.advice, self.remedy, self.place = cause, advice, remedy, ""
        super().__init__(self.worded())

    def revise(self, *, place: str = "", advice: str | None = None, remedy: str = "") -> None:
        """Add the place where the message arose, or replace its advice, on its way to the user."""
        self.place = ": ".join(filter(None, (place, self.place)))
        if advice is not None:
            self.advice, self.remedy = advice, remedy
        self.args = (self.worded(),)

    def worded(self, remedies: Mapping[str, str] | None = None, with_place: bool = True) -> str:
        """Return the whole text. `remedies` has the advice of another interface, by remedy."""
        advice = (remedies or {}).get(self.remedy, self.advice)
        place = f"{self.place}: " * bool(self.place and with_place)
        return f"{place}{self.cause} {advice}" if advice else f"{place}{self.cause}"
