"""A cached property without a lock.

Up to Python 3.11, ``functools.cached_property`` holds one lock for all the instances of a class. A
process that is forked while another thread holds that lock would wait for it for ever.
"""

import functools
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from functools import cached_property as cached_property
else:

    class cached_property(functools.cached_property):  # noqa: N801
        """A property that is worked out once. If threads race, all get the first result."""

        def __get__(self, instance: Any, owner: Any = None) -> Any:
            if instance is None:
                return self
            return vars(instance).setdefault(self.attrname, self.func(instance))
