"""What is raised when a file's times can be read in two ways."""

from poa.files.problem_list import quoted


class Unsettled(Exception):
    """`text` is a cell that shows the doubt, and `mend` says how to settle it, where the usual way would not."""

    def __init__(self, message: str, text: str | None = None, mend: str | None = None) -> None:
        super().__init__(f"{quoted(text)} {message}" if text else message)
        self.text, self.mend = text, mend
