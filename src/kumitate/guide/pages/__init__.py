"""The offline pages, and the data that they embed."""
