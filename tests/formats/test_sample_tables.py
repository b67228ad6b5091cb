"""The sample tables of paralogs, signs and genes, against results made without genesim."""

import json
import warnings

import genesim as gs
from tests.support.files import pairs
from tests.support.networks import network_of


def outcome(path, case, folder):
    """Give what genesim makes of a sample, and what it should."""
    options = case.get("options", {})
    if "links" in case:
        return sorted(map(" ".join, pairs(gs.read(path, **options)))), sorted(case["links"])
    if "signs" in case:
        gs.read(path, **options).write(folder / "truth.csv", format="beeline", replace=True)
        rows = (row.split(",") for row in (folder / "truth.csv").read_text().splitlines())
        signs = {f"{source} {target}": sign for source, target, sign in rows}
        return {link: signs[link] for link in case["signs"]}, case["signs"]
    genes = case.get("genes") or " ".join(case["groups"] + case.get("in_no_group", [])).split()
    net = network_of(*((gene, gene) for gene in genes))
    if "genes" in case:
        column = net.annotate(genes=path, **options).genes[case["column"]]
        return column.to_numpy(object, na_value=None).tolist(), case["values"]
    members = net.annotate(paralogs=gs.read_paralogs(path, **options)).paralogs
    groups = [sorted(net.genes["name"][ids]) for _, ids in members.groupby("group")["gene"]]
    expected = sorted(sorted(group.split()) for group in case["groups"])
    return sorted(group for group in groups if len(group) > 1), expected


def test_each_sample_is_read_rightly_or_doubted_in_the_expected_words(tables, tmp_path):
    for name, case in json.loads((tables / "expected.json").read_text()).items():
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                found, expected = outcome(tables / name, case, tmp_path)
            except gs.InputError as refusal:
                words, said = case.get("or_refused") or case.get("or_warned"), str(refusal)
            else:
                if found == expected:
                    continue
                words, said = case.get("or_warned"), " ".join(str(each.message) for each in caught)
        assert words is not None, (name, said)
        assert words in said.replace(name, ""), name
