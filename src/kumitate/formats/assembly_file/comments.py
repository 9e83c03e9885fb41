"""Keeps each comment line of a YAML text before the line that it speaks of.

ruamel.yaml ties such a line to the value above it. So it would drop the comment along with that
value, and put a new entry between the comment and its subject.
"""

from difflib import SequenceMatcher

import yaml

from kumitate.formats.common.yaml_file import Parser


class Comments:
    """`bare` is the text without its blank lines and comment lines."""

    def __init__(self, text: str) -> None:
        lines, ends = text.rstrip("\n").split("\n"), dict[int, int]()
        for token in yaml.scan(text, Parser):
            start, end = token.start_mark, token.end_mark
            ends |= {line: len(text) for line in range(start.line, end.line)}
            if end.column and (start.line, start.column) != (end.line, end.column):
                ends[end.line] = end.column
        self._lines, self._above, self._beside = list[str](), [list[str]()], list[str]()
        for number, line in enumerate(lines):
            if number in ends or not (line.strip() + "#").startswith("#"):
                self._lines.append(line)
                self._beside.append(line[ends.get(number, len(line)) :].strip())
                self._above.append([])
            else:
                self._above[-1].append(line)
        self.bare = "\n".join(self._lines) + "\n"

    def restored(self, changed: str) -> str:
        """For a changed `bare` text. A comment whose own line has gone gets a line to itself."""
        new, result = changed.rstrip("\n").split("\n"), list[str]()
        for _, low, high, start, stop in SequenceMatcher(
            None, self._lines, new, False
        ).get_opcodes():
            for offset in range(max(high - low, stop - start)):
                if (old := low + offset) < high:
                    result += self._above[old]
                    result += [self._beside[old]] * (self._beside[old] not in changed)
                result += new[start + offset : min(start + offset + 1, stop)]
        return "\n".join((*result, *self._above[-1])) + "\n"
