"""Tables, each with the code that gave it."""

from typing import Any, NamedTuple

import pandas as pd

from genesim.store import catalogue
from genesim.store.run import Run

MOST_ROWS = 200


class Table(NamedTuple):
    key: str
    title: str
    frame: pd.DataFrame
    language: str
    code: str

    @property
    def rows(self) -> list[dict[Any, Any]]:
        """Those that the page has room for."""
        return self.frame.head(MOST_ROWS).to_dict("records")

    @property
    def pieces(self) -> dict[str, str]:
        """The code by what is copied at one time. Neo4j Browser takes `:param` only on its own."""
        if self.language != "Cypher":
            return {"code": self.code}
        return dict(zip(("parameters", "query"), self.code.split("\n", 1), strict=True))


class Questions(NamedTuple):
    """Asks the catalogue about one state of a run, whatever a writer adds meanwhile."""

    run: Run
    step: int

    def table(self, name: str, title: str, **values: Any) -> Table:
        question, key = catalogue.question(name), "-".join([name, *values])
        if "step" in question.parameters:
            values["step"] = self.step
        frame = self.run.query(name, **values)
        code = question.for_browser({"run": self.run.name} | values)
        return Table(key, title, frame, "Cypher", code)
