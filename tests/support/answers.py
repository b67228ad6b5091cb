"""What each question of the catalogue must answer, worked out in plain Python.

A function has its question's name and parameters. It is given the network as it was at the step
asked for, and yields the rows in order.
"""

from collections import Counter
from functools import cache, partial
from itertools import combinations, product

import networkx as nx

from tests.support import motif_lists

ORIGINS = ("start", "inherited", "innovated")
ANSWERS = {}


def answer(function):
    ANSWERS[function.__name__.replace("_", "-")] = function
    return function


class Plain:
    """A network as it was after a step, as lists of dictionaries."""

    def __init__(self, whole, step):
        self.net = net = whole if step is None else whole.at(step)
        self.at = partial(as_of, whole)
        self.genes, self.links = net.genes.to_dict("records"), net.links.to_dict("records")
        self.lost = net.lost_links.to_dict("records")
        self.ever = {link["id"]: {"lost": None} | link for link in self.links + self.lost}
        self.groups = [set() for _ in self.genes]
        for group, gene in net.paralogs[["group", "gene"]].itertuples(index=False):
            self.groups[gene].add(group)
        self.graph = nx.DiGraph()
        self.graph.add_nodes_from(range(net.gene_count))
        self.graph.add_edges_from((link["source"], link["target"], link) for link in self.links)

    def gene(self, gene, columns, **more):
        return {column: self.genes[gene][column] for column in columns.split()} | more

    def link(self, link, columns, **more):
        row = self.ever[link]
        ends = {}
        for end in ("source", "target"):
            ends |= {end: row[end], f"{end}_name": self.genes[row[end]]["name"]}
        return {"link": link} | ends | {column: row[column] for column in columns.split()} | more

    def having(self, **values):
        wanted = values.items()
        return [gene["id"] for gene in self.genes if wanted <= gene.items()]

    def line(self, gene):
        """The gene and its ancestors."""
        parent = self.genes[gene]["parent"]
        return [gene, *([] if parent is None else self.line(parent))]

    def history(self, link):
        parent = self.ever[link]["parent_link"]
        return [link, *([] if parent is None else self.history(parent))]

    def meeting(self, gene, other):
        """The last common ancestor, and the number of duplications between the two genes."""
        one, another = set(self.line(gene)), set(self.line(other))
        return max(one & another, default=None), len(one ^ another)

    def related(self, gene, other):
        if any(self.groups):
            return gene != other and bool(self.groups[gene] & self.groups[other])
        return gene != other and self.line(gene)[-1] == self.line(other)[-1]

    def moments(self, every):
        last = self.net.last_step
        every = every or (1 if last < 100 else 10)
        return [(step, self.at(step)) for step in [*range(0, last, every), last]]


@cache
def as_of(net, step):
    return Plain(net, step)


def by_origin(origins):
    origins = list(origins)
    return {origin: origins.count(origin) for origin in ORIGINS}


def link_tally(links):
    return {"links": len(links)} | by_origin(link["origin"] for link in links)


def most_first(rows, column):
    return sorted(rows, key=lambda row: -row[column])


def limited(rows, limit):
    return [row | {"limit": limit, "truncated": len(rows) > limit} for row in rows[:limit]]


@cache
def listed(find_motifs, net, induced):
    return find_motifs(net.net, induced)


@answer
def families(net):
    rows = (
        {
            "family": family,
            "genes": len(net.having(family=family)),
            "tfs": len(net.having(family=family, is_tf=True)),
        }
        for family in net.having(parent=None)
    )
    return most_first(rows, "genes")


@answer
def family_members(net, family):
    return [net.gene(g, "id name parent generation step is_tf") for g in net.having(family=family)]


@answer
def ancestors(net, gene):
    return [net.gene(g, "id name generation step is_tf") for g in net.line(gene)[1:]]


@answer
def descendants(net, gene):
    found = [g for g in net.graph if gene in net.line(g)[1:]]
    return [net.gene(g, "id name parent generation step is_tf") for g in found]


@answer
def tf_lineage(net, founder):
    for tf in net.having(family=founder, is_tf=True):
        yield net.gene(tf, "id name parent generation step", targets=net.graph.out_degree(tf))


@answer
def draw_tf_lineage(net, founder, limit):
    for tf in net.having(family=founder, is_tf=True)[:limit]:
        parent = net.genes[tf]["parent"]
        yield {
            "tf": tf,
            "duplication": None if tf == founder else "DUPLICATED_FROM",
            "parent": parent,
        }


@answer
def paralogs(net, gene):
    meetings = {g: net.meeting(gene, g) for g in net.graph if g != gene}
    for g, (ancestor, distance) in sorted(meetings.items(), key=lambda item: item[1][1]):
        if ancestor is not None:
            yield net.gene(g, "id name is_tf", common_ancestor=ancestor, duplications=distance)


@answer
def common_ancestor(net, gene, other):
    ancestor, distance = net.meeting(gene, other)
    if ancestor is not None:
        yield net.gene(ancestor, "id name generation step", duplications=distance)


@answer
def families_over_time(net, family, every):
    for step, past in net.moments(every):
        for founder in net.having(parent=None) if family is None else [family]:
            yield {"step": step, "family": founder, "genes": len(past.having(family=founder))}


@answer
def tfs_over_time(net, every):
    for step, past in net.moments(every):
        yield {"step": step, "genes": len(past.genes), "tfs": len(past.having(is_tf=True))}


@answer
def lost_tf_status(net):
    for gene in net.having(is_tf=False):
        if (parent := net.genes[gene]["parent"]) in net.having(is_tf=True):
            name, lineage = net.gene(parent, "name tf_lineage").values()
            yield net.gene(
                gene, "id name step", parent=parent, parent_name=name, parent_lineage=lineage
            )


@answer
def tf_divergence(net):
    for tf in net.having(is_tf=True):
        parent, step = net.gene(tf, "parent step").values()
        if parent is not None:
            before, after = (net.at(then).graph for then in (step - 1, step))
            offered = [link["id"] for link in before[parent].values()]
            own, parents = set(net.graph[tf]), set(net.graph[parent])
            kept = sum(link["parent_link"] in offered for t, link in after[tf].items() if t < tf)
            yield net.gene(tf, "id name parent step") | {
                "kept": kept,
                "lost": len(offered) - kept,
                "shared": len(own & parents),
                "only_parent": len(parents - own),
                "only_copy": len(own - parents),
            }


@answer
def shared_targets(net, gene, other):
    rows = []
    for target in net.graph:
        one, another = (net.graph.get_edge_data(g, target, {}).get("origin") for g in (gene, other))
        if not (one or another):
            continue
        shared = bool(one and another)
        rows.append(net.gene(target, "id name", shared=shared, from_gene=one, from_other=another))
    return most_first(rows, "shared")


@answer
def family_regulation(net):
    return regulation(net, "family", [{gene["family"]} for gene in net.genes])


def regulation(net, kind, groups_of):
    groups = {}
    for a, b in net.graph.edges:
        for pair in product(groups_of[a], groups_of[b]):
            groups.setdefault(pair, []).append((a, b))
    rows = (
        {
            f"source_{kind}": source,
            f"target_{kind}": target,
            "links": len(links),
            "regulators": len({a for a, _ in links}),
            "targets": len({b for _, b in links}),
        }
        for (source, target), links in sorted(groups.items())
    )
    return most_first(rows, "links")


@answer
def link_origins(net, root):
    counted = (net.history(link["id"])[-1 if root else 0] for link in net.links)
    counts = Counter(sorted(net.ever[link]["origin"] for link in counted))
    for origin, links in counts.most_common():
        yield {"origin": origin, "links": links, "percent": 100 * links / len(net.links)}


@answer
def link_history(net, source, target, link):
    between = [
        n for n, row in net.ever.items() if (row["source"], row["target"]) == (source, target)
    ]
    if (newest := max(between, default=link)) in net.ever:
        for older in net.history(newest):
            yield net.link(older, "step origin inherited_as lost")


@answer
def lost_links(net, gene):
    """A link that went at a step was taken over by any copy of it that was born at that step."""
    for link in sorted(net.lost, key=lambda link: (link["lost"], link["id"])):
        copies = (copy for copy in net.ever.values() if copy["parent_link"] == link["id"])
        taken = next((copy for copy in copies if copy["step"] == link["lost"]), None)
        side = "output" if link["source"] == gene else "input"
        own, far = ("source", "target") if side == "output" else ("target", "source")
        if link[own] == gene and (taken is None or taken["inherited_as"] == side):
            heir = taken and taken[own]
            yield (
                {"link": link["id"], "side": side}
                | net.gene(link[far], "id name")
                | {column: link[column] for column in ("origin", "step", "lost")}
                | {"heir": heir, "heir_name": taken and net.genes[heir]["name"]}
            )


@answer
def divided_targets(net, gene, other):
    if gene == other or max(gene, other) >= len(net.genes):
        return
    ancestor, _ = net.meeting(gene, other)
    if ancestor is not None:
        copies = set(net.having(parent=ancestor)) & {*net.line(gene), *net.line(other)}
        parted = net.genes[min(copies)]["step"]
        for target in sorted(net.at(parted - 1).graph[ancestor]):
            index = net.graph.has_edge(gene, target) + 2 * net.graph.has_edge(other, target)
            by = ("neither", "gene", "other", "both")[index]
            yield net.gene(target, "id name", regulated_by=by, ancestor=ancestor, parted=parted)


@answer
def top_innovations(net, limit):
    roots = Counter(net.history(link["id"])[-1] for link in net.links)
    rows = (
        net.link(n, "step", descendants=roots[n] - (link["lost"] is None), lost=link["lost"])
        for n, link in sorted(net.ever.items())
        if link["origin"] == "innovated"
    )
    return most_first(rows, "descendants")[:limit]


@answer
def origins_by_family(net):
    for family in net.having(parent=None):
        members = net.having(family=family)
        for side, end in (("inputs", "target"), ("outputs", "source")):
            if links := [link for link in net.links if link[end] in members]:
                yield {"family": family, "side": side} | link_tally(links)


@answer
def origins_by_tf(net):
    rows = (
        net.gene(tf, "id name tf_lineage") | link_tally(net.graph[tf].values())
        for tf in net.having(is_tf=True)
    )
    return most_first(rows, "links")


@answer
def origins_over_time(net, every):
    return [{"step": step} | link_tally(past.links) for step, past in net.moments(every)]


@answer
def degree_distribution(net):
    for direction, degrees in (("in", net.graph.in_degree), ("out", net.graph.out_degree)):
        for degree, genes in sorted(Counter(degree for _, degree in degrees).items()):
            yield {"direction": direction, "degree": degree, "genes": genes}


def linked(net, links_by_gene):
    for gene, link in sorted(links_by_gene.items()):
        yield net.gene(gene, "id name family is_tf", origin=link["origin"], step=link["step"])


@answer
def regulators(net, gene):
    return linked(net, net.graph.pred[gene])


@answer
def targets(net, gene):
    return linked(net, net.graph.succ[gene])


@answer
def self_regulators(net):
    return linked(net, {g: net.graph[g][g] for g in nx.nodes_with_selfloops(net.graph)})


def reached(net, distances):
    for distance, gene in sorted((distance, gene) for gene, distance in distances.items())[1:]:
        yield net.gene(gene, "id name is_tf", distance=distance)


@answer
def downstream(net, gene):
    return reached(net, nx.shortest_path_length(net.graph, source=gene))


@answer
def upstream(net, gene):
    return reached(net, nx.shortest_path_length(net.graph, target=gene))


@answer
def hubs(net, by_inputs, limit):
    inputs, outputs = net.graph.in_degree, net.graph.out_degree
    rows = (
        net.gene(g, "id name family is_tf", inputs=inputs[g], outputs=outputs[g]) for g in net.graph
    )
    return most_first(rows, "inputs" if by_inputs else "outputs")[:limit]


@answer
def constitutive_genes(net):
    for gene, outputs in net.graph.out_degree:
        if outputs and not net.graph.in_degree(gene):
            yield net.gene(gene, "id name family is_tf", targets=outputs)


@answer
def mutual_pairs(net):
    for a, b in sorted(net.graph.edges):
        if a < b and net.graph.has_edge(b, a):
            yield {
                "a": a,
                "a_name": net.genes[a]["name"],
                "b": b,
                "b_name": net.genes[b]["name"],
                "paralogs": net.line(a)[-1] == net.line(b)[-1] or net.related(a, b),
                "ab_origin": net.graph[a][b]["origin"],
                "ba_origin": net.graph[b][a]["origin"],
            }


@answer
def feed_forward_count(net, induced):
    return [{"count": len(listed(motif_lists.feed_forward_loops, net, induced))}]


@answer
def feedback_count(net, induced):
    return [{"count": len(listed(motif_lists.feedback_loops, net, induced))}]


@answer
def bi_fan_count(net, induced):
    return [{"count": len(listed(motif_lists.bi_fans, net, induced))}]


def listing(net, motifs, roles, member):
    rows = []
    for genes, links in motifs:
        if member not in (None, *genes):
            continue
        role = dict(zip(genes, roles, strict=True))
        rows.append(
            {role[gene]: gene for gene in genes}
            | {f"{role[gene]}_name": net.genes[gene]["name"] for gene in genes}
            | {f"{role[link.source]}{role[link.target]}_origin": link.origin for link in links}
        )
    return rows


@answer
def feed_forward_loops(net, gene, induced, limit):
    return limited(
        listing(net, listed(motif_lists.feed_forward_loops, net, induced), "xyz", gene), limit
    )


@answer
def feedback_loops(net, gene, induced, limit):
    return limited(
        listing(net, listed(motif_lists.feedback_loops, net, induced), "xyz", gene), limit
    )


@answer
def bi_fans(net, gene, induced, limit):
    return limited(listing(net, listed(motif_lists.bi_fans, net, induced), "abcd", gene), limit)


@answer
def single_input_modules(net, gene, min_targets, limit):
    modules, member = {}, gene
    for gene, outputs in net.graph.succ.items():
        sole = [t for t in sorted(outputs) if set(net.graph.pred[t]) - {t} == {gene}]
        if len(sole) >= min_targets and member in (None, gene, *sole):
            modules[gene] = sole
    rows = (
        net.gene(gene, "id name", size=len(sole))
        | by_origin(net.graph[gene][target]["origin"] for target in sole)
        for gene, sole in modules.items()
    )
    for row in limited(most_first(rows, "size"), limit):
        yield row | {"target_names": [net.genes[g]["name"] for g in modules[row["id"]]]}


def signs_of(net, links, attribute):
    values = (net.ever[link.id].get(attribute) for link in links)
    return [{1: 1, -1: -1, "+": 1, "-": -1, "−": -1}.get(value) for value in values]


def describe_signs(xy, yz, xz):
    coherent = None if None in (xy, yz, xz) else [xy, yz, xz].count(-1) % 2 == 0
    return {"coherent": coherent, "xy_sign": xy, "yz_sign": yz, "xz_sign": xz}


@answer
def signed_feed_forward_loops(net, sign, gene, induced, limit):
    rows = [
        dict(zip("xyz", genes, strict=True))
        | {f"{role}_name": net.genes[g]["name"] for role, g in zip("xyz", genes, strict=True)}
        | describe_signs(*signs_of(net, links, sign))
        for genes, links in listed(motif_lists.feed_forward_loops, net, induced)
        if gene in (None, *genes)
    ]
    return limited(rows, limit)


@answer
def feed_forward_signs(net, sign, induced):
    loops = [
        signs_of(net, links, sign)
        for _, links in listed(motif_lists.feed_forward_loops, net, induced)
    ]
    types = {"C": ("+++", "-+-", "+--", "--+"), "I": ("+-+", "---", "++-", "-++")}
    for letter, patterns in types.items():
        for number, pattern in enumerate(patterns, 1):
            signs = [int(f"{mark}1") for mark in pattern]
            yield {
                "type": f"{letter}{number}",
                **describe_signs(*signs),
                "count": loops.count(signs),
            }
    unknown = sum(None in signs for signs in loops)
    yield {"type": "unknown", **describe_signs(None, None, None), "count": unknown}


@answer
def paralog_groups(net):
    rows = []
    for group in sorted(set().union(*net.groups)):
        genes = [gene for gene in net.genes if group in net.groups[gene["id"]]]
        tfs, names = sum(gene["is_tf"] for gene in genes), [gene["name"] for gene in genes]
        rows.append({"group": group, "genes": len(genes), "tfs": tfs, "gene_names": names})
    return most_first(rows, "genes")


@answer
def group_regulation(net):
    return regulation(net, "group", net.groups)


@answer
def relatives(net, gene):
    for other in net.graph:
        if net.related(gene, other):
            shared = sorted(net.groups[gene] & net.groups[other])
            yield net.gene(other, "id name is_tf", groups=shared)


def homologues(net, source, target):
    for kind in ("target", "regulator", "both"):
        sources = [source] if kind == "target" else [g for g in net.graph if net.related(g, source)]
        targets = (
            [target] if kind == "regulator" else [g for g in net.graph if net.related(g, target)]
        )
        for a, x in product(sources, targets):
            if net.graph.has_edge(a, x):
                yield kind, net.graph[a][x]["id"]


@answer
def homologous_links(net, source, target):
    if net.graph.has_edge(source, target):
        for kind, link in homologues(net, source, target):
            yield {"homologous_by": kind} | net.link(link, "")


@answer
def homologous_link_counts(net):
    found = [{kind for kind, _ in homologues(net, *ends)} for ends in net.graph.edges]
    for kind in ("target", "regulator", "both", "any"):
        links = sum(bool(kinds) if kind == "any" else kind in kinds for kinds in found)
        yield {"homologous_by": kind, "links": links, "share": links / len(found)}


def related_pairs(net, neighbours):
    """Each pair of relatives that both have neighbours, with the two sets of those."""
    for a, b in combinations(net.graph, 2):
        if neighbours[a] and neighbours[b] and net.related(a, b):
            yield a, b, set(neighbours[a]), set(neighbours[b])


@answer
def paralog_overlap(net):
    for side, neighbours in (("regulators", net.graph.pred), ("targets", net.graph.succ)):
        pairs = [(one & other, one | other) for *_, one, other in related_pairs(net, neighbours)]
        shared, union = (sum(len(pair[at]) for pair in pairs) for at in (0, 1))
        yield {
            "shared_neighbours": side,
            "pairs": len(pairs),
            "shared": shared,
            "union": union,
            "jaccard": shared / union if union else None,
        }


@answer
def paralogous_tfs(net, gene, limit):
    rows = (
        {"a": a, "a_name": net.genes[a]["name"], "b": b, "b_name": net.genes[b]["name"]}
        | {"shared": len(one & other), "only_a": len(one - other), "only_b": len(other - one)}
        for a, b, one, other in related_pairs(net, net.graph.succ)
        if gene in (None, a, b)
    )
    return limited(most_first(rows, "shared"), limit)


@answer
def events(net):
    names = ("event", "first_step", "last_step", "genes", "gene", "source", "target")
    table = net.net.events.reindex(columns=[*names, "share", "retained"]).astype(object)
    return table.where(table.notna(), None).to_dict("records")


@answer
def ohnologs(net):
    for copy in net.genes:
        if copy.get("genome_duplication") is None:
            continue
        row = {"genome_duplication": copy["genome_duplication"], "step": copy["step"]}
        row |= {"parent": copy["parent"], "parent_name": net.genes[copy["parent"]]["name"]}
        row |= {"copy": copy["id"], "copy_name": copy["name"]}
        for side, neighbours in (("regulators", net.graph.pred), ("targets", net.graph.succ)):
            one, other = set(neighbours[copy["parent"]]), set(neighbours[copy["id"]])
            shared, union = (len(one & other), len(one | other)) if one and other else (None, None)
            row |= {f"shared_{side}": shared, f"union_{side}": union}
            row[f"jaccard_{side}"] = shared / union if union else None
        yield row


def conserved_links(fork, source, split):
    """This question is about two networks, so it is not among `ANSWERS`."""

    @cache
    def ancestor(net, gene):
        return next(older for older in net.line(gene) if net.genes[older]["step"] <= split)

    for ours, theirs in ((fork, source), (source, fork)):
        comparable = conserved = 0
        for ends in ours.graph.edges:
            regulators, targets = (
                [gene for gene in theirs.graph if ancestor(theirs, gene) == ancestor(ours, end)]
                for end in ends
            )
            comparable += any(theirs.graph.out_degree(gene) for gene in regulators)
            conserved += any(theirs.graph.has_edge(*pair) for pair in product(regulators, targets))
        yield [len(ours.links), comparable, conserved]
