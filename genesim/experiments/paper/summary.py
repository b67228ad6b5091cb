"""The claims and figures as a Markdown page for people."""

import math
from collections.abc import Mapping, Sequence

from genesim.experiments.paper.figures import PLATES
from genesim.experiments.paper.paper_ensembles import SEARCHED
from genesim.experiments.paper.paper_ensembles import Study
from genesim.experiments.paper.verdicts import RULES, Claim
from genesim.version import __version__

_TERMS = f"""\
`error` is one standard error between networks, and 0 for what is calculated. Degree exponents are \
least-squares slopes of the log-binned distribution, and TF exponents of the mean number of TFs.

- **Worst factor:** over the degrees from 1 up that a tenth of a gene or more has, at 1,000 genes.
- **Prominence:** 1 less the ratio of genes with one output to genes with the commonest number. \
It is 0 without a peak.
- **Distance from Lee's:** the Kolmogorov–Smirnov distance of a network's degrees above 0 from \
yeast's, averaged over in- and out-degree.
- **Best random start:** the nearest of the {len(SEARCHED)} settings in `random-starts.csv`, grown \
again from fresh seeds.
"""


def summary(study: Study, topics: Mapping[str, Sequence[Claim]]) -> str:
    verdicts = [claim.verdict for claims in topics.values() for claim in claims]
    sections = [
        "# Foster, Kauffman and Socolar (2006) beside genesim\n",
        f"Of {len(verdicts)} claims, {verdicts.count('agrees')} agree and "
        f"{verdicts.count('differs')} differ. Each ensemble has {study.networks} networks; "
        f"the paper's have 100. Seed {study.seed}, genesim {__version__}.\n",
        *(f"## {topic}\n\n{_table(claims)}" for topic, claims in topics.items()),
        f"## How verdicts are reached\n\n{RULES}\n{_TERMS}",
        "## Figures\n",
        *(f"{plate.caption}\n\n![{name}]({name}.png)\n" for name, plate in PLATES.items()),
    ]
    return "\n".join(sections)


def _table(claims: Sequence[Claim]) -> str:
    rows = [
        f"| {claim.claim} | {'' if math.isnan(claim.paper) else f'{claim.paper:g}'} "
        f"| {_with_error(claim.measured, claim.error)} "
        f"| {claim.verdict if claim.verdict == 'agrees' else f'**{claim.verdict}**'} |\n"
        for claim in claims
    ]
    return "".join(["| Claim | Paper | Measured | Verdict |\n|---|--:|--:|---|\n", *rows])


def _with_error(value: float, error: float) -> str:
    decimals = 1 if abs(value) >= 10 else 2
    return f"{value:.{decimals}f}" + (f" ± {error:.{decimals}f}" if error else "")
