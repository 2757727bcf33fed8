"""The widget's own advice, in place of advice that names a Python argument or method."""

from ...messages import Message

_REMEDIES = {
    "memory_limit": "Observe more.",
    "overwrite": "Save under another name.",
    "set": "",
    "set_states": "To change their order, edit the states first.",
    "undo": "Undo brings them back.",
    "work_limit": "Observe more.",
}


def for_the_widget(message: Message) -> str:
    """Return the text of an error or a warning for someone who clicks and writes no Python."""
    return message.worded(_REMEDIES, with_place=False)
