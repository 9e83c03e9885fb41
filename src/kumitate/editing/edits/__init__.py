"""The kinds of edit. Each knows how to write itself into the assembly file."""

from typing import Annotated

from pydantic import Field

from kumitate.editing.edits import joints, keys, order, parts, steps

AnyEdit = Annotated[
    parts.Declare
    | parts.Group
    | parts.Connect
    | parts.Vouch
    | parts.Infer
    | parts.Upright
    | parts.Title
    | order.Move
    | order.Subassembly
    | order.Afresh
    | steps.Say
    | steps.AddStep
    | steps.DropStep
    | steps.Merge
    | steps.Split
    | steps.Read
    | keys.Forget
    | keys.Settle
    | joints.SetBase
    | joints.AddJoint
    | joints.ChangeJoint,
    Field(discriminator="kind"),
]
