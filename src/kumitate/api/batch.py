"""Planning a folder of assemblies, with a record beside each plan from which to resume."""

import contextlib
import hashlib
import json
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict, astuple, dataclass, fields
from pathlib import Path

import kumitate
from kumitate.api.batch_cluster import results
from kumitate.api.batch_job import Job, Row
from kumitate.formats.catalogue import assemblies_in
from kumitate.formats.common.atomic import write_files
from kumitate.formats.common.csv_table import csv_bytes
from kumitate.model.errors import InputError
from kumitate.model.paths import reachable

FORMAT = "kumitate-batch/1"
RECORD, SUMMARY = "batch.json", "summary.csv"


@dataclass(frozen=True)
class Item:
    """`name` is the input's path within the folder; `output` is where its plan goes."""

    name: str
    entry: Path
    files: tuple[Path, ...]
    output: Path


class Batch:
    """`options` are passed to `kumitate plan`; `timeout` is in seconds for each assembly."""

    def __init__(self, folder: Path, output: Path, options: Sequence[str], timeout: float) -> None:
        if not folder.is_dir():
            raise InputError.at(folder, "not a folder" if folder.exists() else "no such folder")
        if output.exists() and not output.is_dir():
            raise InputError.at(output, "-o names a folder to write into, and this is a file")
        self.output, self._options, self._timeout = output, tuple(options), timeout
        self.items = _items(reachable(folder.resolve(), spare=150), output)
        if not self.items:
            raise InputError.at(folder, "the folder holds no assembly that Kumitate reads")
        self.rows: dict[Item, Row] = {}

    def resume(self, *, retry: bool) -> None:
        """Take over what an earlier run finished with the same files, options and release."""
        for item in self.items:
            with contextlib.suppress(OSError, ValueError, TypeError, KeyError):
                record = json.loads(reachable(item.output / RECORD).read_bytes())
                if record["format"] != FORMAT:
                    cause = f"is in the format {record['format']}; upgrade Kumitate, or delete it"
                    raise InputError.at(item.output / RECORD, cause)
                row = Row(**record["row"])
                settled = row.status == "planned" or not (retry or row.status == "crashed")
                whole = all(reachable(item.output / name).is_file() for name in record["files"])
                if settled and whole and record["key"] == self._key(self._job(item), row):
                    self.rows[item] = row

    def run(self, scheduler: str | None, workers: int | None) -> Iterator[tuple[Item, Row]]:
        """Plan the rest. The summary is written even if the run is interrupted."""
        try:
            if left := len(self.items) - len(self.rows):
                for (item, job), row, files in results(self._jobs(), scheduler, workers, left):
                    self._record(item, self._key(job, row), row, files)
                    yield item, row
        finally:
            self._summarise()

    def _jobs(self) -> Iterator[tuple[tuple[Item, Job], Job]]:
        for item in self.items:
            try:
                if item not in self.rows:
                    yield (item, job := self._job(item)), job
            except OSError as error:
                self.rows[item] = Row("refused", message=f"{error.filename}: {error.strerror}")
            except ValueError:
                self.rows[item] = Row("refused", message="its files are on more than one drive")

    def _job(self, item: Item) -> Job:
        root = os.path.commonpath([path.parent for path in (item.entry, *item.files)])
        files = {file.relative_to(root).as_posix(): file.read_bytes() for file in item.files}
        return Job(item.entry.relative_to(root).as_posix(), files, self._options, self._timeout)

    def _key(self, job: Job, row: Row) -> str:
        """Only a result that ran out of time depends on how much there was."""
        contents = {name: hashlib.sha256(data).hexdigest() for name, data in job.files.items()}
        timeout = job.timeout if row.status == "timed out" else None
        text = json.dumps([kumitate.__version__, job.entry, contents, job.options, timeout])
        return hashlib.sha256(text.encode()).hexdigest()

    def _record(self, item: Item, key: str, row: Row, files: dict[str, bytes]) -> None:
        """The record is the first file of the set, so it is there only if all the others are."""
        files = {Path(name).name: content for name, content in files.items()}
        record = {"format": FORMAT, "key": key, "row": asdict(row), "files": sorted(files)}
        contents = {RECORD: json.dumps(record, indent=1).encode(), **files}
        write_files({item.output / name: data for name, data in contents.items()}, item.files)
        self.rows[item] = row

    def _summarise(self) -> None:
        table: list[Sequence[object]] = [("input", "output", *(f.name for f in fields(Row)))]
        for item in self.items:
            cells = astuple(self.rows[item]) if item in self.rows else ("not run",)
            table.append((item.name, item.output.relative_to(self.output).as_posix(), *cells))
        write_files({self.output / SUMMARY: csv_bytes(table)})


def _items(folder: Path, output: Path) -> list[Item]:
    """A plan's folder is named like its input, with the ending only where two would clash."""
    found = assemblies_in(folder, output)
    names = {entry: entry.relative_to(folder) for entry in found}
    bare = {
        entry: name if entry.is_dir() else name.with_suffix("") for entry, name in names.items()
    }
    uses = Counter(str(name).casefold() for name in bare.values())
    items = []
    for entry, name in names.items():
        clashes = uses[str(bare[entry]).casefold()] > 1 and not entry.is_dir()
        place = Path(f"{bare[entry]}-{name.suffix[1:]}") if clashes else bare[entry]
        items.append(Item(name.as_posix(), entry, tuple(found[entry]), output / place))
    return items
