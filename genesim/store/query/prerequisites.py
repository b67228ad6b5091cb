"""Whether a run has what a question's header says that it needs, and how to get it if not.

A real network has no history, and often no paralog groups or signs. An empty table would leave its
owner guessing, so genesim says what is missing and which question serves instead.
"""

import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from genesim.errors import InputError, warn
from genesim.network.history import find_recorded_split
from genesim.network.provenance import is_grown
from genesim.runtime import checks
from genesim.store.connection import Connection
from genesim.store.header import Header, find
from genesim.store.loading import read_provenance
from genesim.store.query import catalogue
from genesim.store.query.query_file import Query


def check_prerequisites(
    connection: Connection, headers: Sequence[Header], question: Query, values: Mapping[str, Any]
) -> None:
    """Refuse or warn if the runs lack what a question is about. They must share their start."""
    runs = _Runs(connection, headers, values.get("sign", "sign"))
    for feature in (*question.needs, *question.expects):
        if lack := runs.describe_lack(feature, question.name):
            message = f"{runs.title} {lack}{runs.suggest(question.instead)}"
            if feature in question.needs:
                raise InputError(message)
            warn(message)
            return


def compare_with_source(
    connection: Connection, fork: Header, source: Header, values: Mapping[str, Any]
) -> dict[str, Any]:
    """Complete the parameters `source_step` and `split` of a question about a fork's source.

    The two share more than the steps up to the fork if they went on with one seed and model.
    """
    recorded = find_recorded_split(*(read_provenance(connection, run) for run in (fork, source)))
    shared = max(recorded or 0, fork.forked_at or 0)
    found = dict(values)
    for name, last in {"source_step": source.step, "split": shared}.items():
        if name in values:
            given = values[name]
            found[name] = last if given is None else checks.whole_number(name, given, 0, last)
    return found


@dataclass(frozen=True)
class _Runs:
    """The run that is asked, or the members of an ensemble."""

    connection: Connection
    headers: Sequence[Header]
    sign: str  # The attribute of links in which the question looks for signs.

    @property
    def header(self) -> Header:
        return max(self.headers, key=lambda header: header.step)

    @property
    def title(self) -> str:
        if not self.header.provenance:  # Members are read without it when all of them are asked.
            return f'Ensemble "{self.header.ensemble}"'
        return f'Run "{self.header.label}"'

    @property
    def has_history(self) -> bool:
        header = self.header
        return header.step > 0 or header.ensemble is not None or is_grown(header.record)

    @property
    def has_ohnologs(self) -> bool:
        names = [header.name for header in self.headers if header.format >= 3]
        return bool(names and self.connection.rows("find-genome-duplication", runs=names))

    def describe_lack(self, feature: str, question: str) -> str | None:
        """Finish a sentence that begins with the title, or give None if the feature is there."""
        match feature:
            case "history" if not self.has_history:
                return (
                    f"has no history of duplications, which {question} needs. Each of its genes "
                    "counts as a founder, and each link as a start link."
                )
            case "loss" if not any(header.lost_links for header in self.headers):
                return (
                    "has lost no link. Links are lost only in a run that was grown with --loss-in "
                    "or --loss-out (loss_in=, loss_out=), or that was rewired or had links removed."
                )
            case "groups" if not self.header.groups:
                return f"has no paralog groups. {self.how_to_add('paralogs')}."
            case "relatives" if not self.header.groups and not self.has_history:
                return (
                    "has neither paralog groups nor a history, so none of its genes are known to "
                    f"be related. {self.how_to_add('paralogs')}."
                )
            case "signs":
                return self.describe_lack_of_signs()
            case "genome duplication" if not self.has_ohnologs:
                return (
                    "has no gene from a genome duplication. A run gets one from `genesim evolve "
                    "NAME duplicate-genome:SHARE` (run.evolve(DuplicateGenome(share)))."
                )
            case "source":
                return self.describe_lack_of_source()
        return None

    def suggest(self, instead: str | None) -> str:
        """Point to another question, unless the run lacks for that what no table can add."""
        if instead is None:
            return ""
        other = catalogue.question(instead)
        lacking = {name for name in other.needs + other.expects if self.describe_lack(name, "")}
        advice = f" Ask {instead} instead."
        if lacking and lacking <= {"groups", "relatives"}:
            return f"{advice} That needs paralog groups. {self.how_to_add('paralogs')}."
        return "" if lacking else advice

    def describe_lack_of_signs(self) -> str | None:
        """Look at the links themselves, since a sign that was set in Cypher serves as well."""
        attributes = self.header.link_attributes
        if self.connection.rows("find-sign", run=self.header.name, sign=self.sign):
            return None
        if self.sign in attributes:
            warn(
                f'The attribute "{self.sign}" is never 1, -1, "+" or "-", so every sign is '
                "unknown. To turn words or weights into signs, import the network with --rename "
                "COLUMN=sign. Or name another attribute with --param sign=NAME (sign=)."
            )
            return None
        known = ", ".join(f'"{name}"' for name in attributes)
        other = f" If they are in one of its attributes ({known}), give --param sign=NAME (sign=)."
        last = "If the network's own file has them, import it with --rename COLUMN=sign."
        if self.has_history:
            last = "To draw signs that follow the lineage, save run.load().with_signs()."
        return (
            f'has no signs in an attribute "{self.sign}" of its links.{other if known else ""} '
            f"{self.how_to_add('links')}, from a table with the columns source, target and sign. "
            f"{last}"
        )

    def describe_lack_of_source(self) -> str | None:
        name = self.header.forked_from
        others = "To compare any two networks, use `genesim conserved` (gs.conserved_links)."
        if name is None:
            return f"is not a fork. `genesim fork` (run.fork) makes one. {others}"
        source = find(self.connection, name)
        if source is None or source.created != self.header.forked_created:
            return f'was forked from "{name}", which has been deleted or replaced since. {others}'
        return None

    def how_to_add(self, table: str) -> str:
        command = f"genesim annotate {shlex.quote(self.header.label)} --{table} FILE"
        return f"Add them with `{command}` (run.annotate({table}=))"
