"""The product structure of an exchange file, to which kinematic links are tied."""

from collections import defaultdict
from dataclasses import dataclass

from kumitate.formats.robot.step_kinematics.exchange import Exchange, Reference


@dataclass(frozen=True)
class Occurrence:
    usage: Reference
    shape: Reference
    context: Reference


class Products:
    def __init__(self, file: Exchange) -> None:
        self._file = file
        self.shapes: dict[Reference, Reference] = {
            file[definition].values[2]: shape
            for _, (definition, shape) in file.of_type("SHAPE_DEFINITION_REPRESENTATION")
        }
        self._uses: dict[int, list[tuple[Reference, str, Reference]]] = defaultdict(list)
        for usage, (_, name, _, parent, child, *_) in file.of_type(
            "NEXT_ASSEMBLY_USAGE_OCCURRENCE"
        ):
            self._uses[parent].append((usage, name, child))

    @property
    def root(self) -> Reference:
        used = {child for uses in self._uses.values() for _, _, child in uses}
        return next(definition for definition in self.shapes if definition not in used)

    def context_of(self, definition: Reference) -> Reference:
        return Reference(self._file[self.shapes[definition]].values[2])

    def occurrences(self, parent: Reference) -> dict[tuple[str, ...], Occurrence]:
        """By the names of the usages that lead to them."""
        found: dict[tuple[str, ...], Occurrence] = {}
        for usage, name, child in self._uses[parent]:
            found[(name,)] = Occurrence(usage, self.shapes[child], self.context_of(child))
            found |= {(name, *path): inner for path, inner in self.occurrences(child).items()}
        return found

    def name_of(self, shape: Reference) -> str:
        """Of the product that a shape representation belongs to."""
        for definition in (d for d, own in self.shapes.items() if own == shape):
            formation = self._file[self._file[definition].values[2]]
            return str(self._file[formation.values[2]].values[1])
        return ""
