"""A table that is made from another, and keeps its rows' numbers."""

from poa.files.table import Table


class Reshaped(Table):
    def __init__(self, source: Table) -> None:
        self.source = source
        self.name, self.head, self.sheet = source.name, source.head, source.sheet
        self.encoding, self.delimiter, self.hidden_sheets = source.encoding, source.delimiter, source.hidden_sheets
