// The ways to colour the map. Each gives a colour to a gene, a link and a disc, and has a legend.
"use strict";

const PALE = "#c5ced8";

const legendItem = (shape, colour, text) => element("li", {}, swatch(shape, colour), text);
const originLegend = () =>
  ["start", "inherited", "innovated"].map((origin) => legendItem("line", colours[origin], origin));

const DISC_MEANINGS = {
  family: "a family, named for its founder; colours only tell neighbours apart",
  regulon: "a regulator, and the targets for which it is the most specific one",
  "paralog group": "a paralog group; colours only tell neighbours apart",
};

const discLegend = (map) => legendItem("disc", colours.palette[0], DISC_MEANINGS[map.kind]);

/** Genes take the colour of their disc on one map, and keep it on the other. */
function byDisc(own) {
  const leftovers = own === paralogMap ? PALE : colours.neutral;
  const { head, shade } = own.discs;
  const disc = (index) => (head[index] === NONE ? leftovers : colours.palette[shade[index]]);
  const elsewhere = `genes of one ${own.kind} have one colour, which others may share`;
  return {
    map: own,
    title: own.kind[0].toUpperCase() + own.kind.slice(1),
    gene: (gene) => disc(own.discOf[gene]),
    link: () => colours.neutral,
    disc: (index, map) => (map === own ? disc(index) : PALE),
    legend: (map) => [
      map === own ? discLegend(own) : legendItem("dot", colours.palette[0], elsewhere),
      own === paralogMap && legendItem("dot", PALE, "no known relative"),
    ],
  };
}

/** There are few colours that everyone can tell apart, so only the largest groups get one. */
function byLargest(title, founders, membersOfGroup, others) {
  const groups = largest(Infinity, (gene) => membersOfGroup(gene, lastStep).length);
  const named = groups.slice(0, colours.palette.length);
  const colourOf = new Map(named.map(({ gene }, rank) => [gene, colours.palette[rank]]));
  const gene = (member) =>
    founders[member] === NONE ? PALE : (colourOf.get(founders[member]) ?? colours.neutral);
  return {
    title,
    gene,
    link: (link) => colourOf.get(founders[links.source[link]]) ?? colours.neutral,
    disc: () => PALE,
    legend: () => [
      ...named.map(({ gene }) => legendItem("dot", colourOf.get(gene), `from ${genes.name[gene]}`)),
      groups.length > named.length && legendItem("dot", colours.neutral, others),
    ],
  };
}

function byOrigin() {
  const innovativeSteps = new Set(
    upTo(links.step.length)
      .filter((link) => originOf(link) === "innovated")
      .map((link) => links.step[link]),
  );
  const birthOfGene = (gene) => {
    if (genes.parent[gene] === NONE) return "start";
    return innovativeSteps.has(genes.step[gene]) ? "innovated" : "inherited";
  };
  return {
    title: "Origin",
    gene: (gene) => colours[birthOfGene(gene)],
    link: (link) => colours[originOf(link)],
    disc: () => PALE,
    legend: () => [
      ...originLegend(),
      legendItem("dot", colours.start, "founder"),
      legendItem("dot", colours.inherited, "copy"),
      legendItem("dot", colours.innovated, "copy born with an innovation"),
    ],
  };
}

const signLegend = () =>
  [1, -1, 0]
    .filter((sign) => content.signs.includes(sign))
    .map((sign) => legendItem("line", colours.sign[sign], content.signNames[sign]));

const bySign = {
  title: "Sign",
  gene: () => PALE,
  link: (link) => colours.sign[signOf(link)],
  disc: () => PALE,
  legend: signLegend,
};

const byFamily = usualMap.kind === "family";
const colourings = [
  byDisc(usualMap),
  hasCopies && !byFamily && byLargest("Family", genes.family, membersOf, "other families"),
  hasCopies && byLargest("TF lineage", genes.tf_lineage, tfsOf, "other lineages"),
  hasGrown && byOrigin(),
  paralogMap && byDisc(paralogMap),
  hasSigns && bySign,
].filter(Boolean);

/** A selected link shows its sign if asked, and else its origin or, without one, its direction. */
function chosenLinkColour(link, chosenGene, colouring) {
  if (colouring === bySign) return bySign.link(link);
  if (hasGrown) return colours[originOf(link)];
  if (links.target[link] === chosenGene) return colours.palette[1];
  const isOutput = chosenGene === undefined || links.source[link] === chosenGene;
  return isOutput ? colours.palette[0] : colours.neutral;
}

function chosenLinkLegend({ colouring, chosen, centre }) {
  if (colouring === bySign) return signLegend();
  if (hasGrown) return originLegend();
  const directions = "gene" in chosen || centre !== null ? ["to a target", "from a regulator"] : [];
  return [
    ...directions.map((text, index) => legendItem("line", colours.palette[index], text)),
    centre !== null && legendItem("line", colours.neutral, "between neighbours"),
  ];
}

function legendOf(state) {
  const { colouring, chosen, centre, map, step } = state;
  const tf = legendItem("tf", "white", centre === null ? "TF, larger with more targets" : "TF");
  if (!chosen) return [tf, ...colouring.legend(map)].filter(Boolean);
  const { strong, faint, kin } = highlightOf(state);
  const kinship = hasCopies ? "descent from the founder" : "to a relative";
  const showsLoss = [...strong, ...faint].some((link) => isLostBy(link, step));
  return [
    tf,
    ...chosenLinkLegend(state),
    kin.length > 0 && legendItem("dots", colours.ink, kinship),
    showsLoss && legendItem("dashes", colours.ink, "lost"),
  ].filter(Boolean);
}
