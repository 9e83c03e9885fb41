"""Marks, as `field(metadata=...)`, on the dataclasses that plan.json is made of.

A field needs no mark to be written, read back and put in the schema. It is left out while it has
an empty default, and a field that is added later needs a default, for the older files.
A class's `LEADING` names the fields that are written first, and any properties to write with them.
"""

ALWAYS = {"always": True}  # written even when empty
SOME = {"min_length": 1}  # refused when empty; this and "alias" are pydantic's keys
MICRONS = {"digits": 3}
TENTH_MICRONS = {"digits": 4}
