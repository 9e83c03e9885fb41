"""`python -m kumitate`."""

from kumitate.cli.main import command

if __name__ == "__main__":
    command()
