"""Fuzzes one of our own parsers with atheris, under caps on time and memory. Linux only.

    ./dev uv pip install atheris
    ./dev python scripts/fuzz.py PARSER FOLDER [SECONDS]

Any input must give a result, or our own error in one line that names the file. FOLDER keeps the
corpus for the next run, and an input for each place in the code that failed otherwise.
"""

import random
import sys
import traceback
import warnings
from pathlib import Path

import atheris

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))
CAPS = ["-timeout=20", "-rss_limit_mb=2000", "-max_len=60000"]


def main(name, folder, seconds="60"):
    with atheris.instrument_imports(include=["kumitate.formats"]):
        from support.mutations import mutated
        from support.parsers import PARSERS, reader_of, rewrite, text_of

        import kumitate

        if name not in PARSERS:
            sys.exit(f"Choose from: {', '.join(PARSERS)}")
        (corpus := Path(folder, name, "corpus")).mkdir(parents=True, exist_ok=True)
        path, read = PARSERS[name](corpus.parent), reader_of(name)
        if path.suffix == ".stp":  # or a file that loses its joints would go to OpenCascade
            from kumitate.formats.robot.step_kinematics.reading import with_kinematics

            def read(path):
                return with_kinematics(path.read_text("latin-1"), path, None)

        read(path)
    (corpus / "sample").write_bytes(text_of(path))
    warnings.simplefilter("error", RuntimeWarning)

    def mutate(data, most, seed):
        """Changed bytes seldom get past the syntax, so whole words are changed too."""
        chance = random.Random(seed)
        by_word = chance.random() < 0.6 and any(map(str.isalnum, data.decode("ascii", "ignore")))
        return mutated(data, chance)[:most] if by_word else atheris.Mutate(data, most)

    def try_one(data):
        rewrite(path, data)
        try:
            read(path)
        except Exception as error:
            clear = path.suffix in str(error) and "\n" not in str(error)
            if not (clear and isinstance(error, kumitate.KumitateError)):
                frames = traceback.extract_tb(error.__traceback__)
                last = [frame for frame in frames if "kumitate" in frame.filename][-1]
                kept = corpus.parent / f"finding-{Path(last.filename).stem}-{last.lineno}"
                if not kept.exists():
                    kept.write_bytes(data)
                    print(f"{kept}: {error!r}"[:300], flush=True)

    limits = [*CAPS, f"-max_total_time={seconds}", f"-artifact_prefix={corpus.parent}/"]
    atheris.Setup([sys.argv[0], str(corpus), *limits], try_one, custom_mutator=mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:]) if 3 <= len(sys.argv) <= 4 else sys.exit(__doc__)
