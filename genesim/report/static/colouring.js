// The ways to colour the map. Each gives a colour to a gene, a link and a disc, and has a legend.
"use strict";

const PALE = "#c5ced8";

const legendItem = (shape, colour, text) => element("li", {}, swatch(shape, colour), text);
const originLegend = () =>
  ["start", "inherited", "innovated"].map((origin) => legendItem("line", colours[origin], origin));

function byDisc() {
  const disc = (it) =>
    discs.head[it] === NONE ? colours.neutral : colours.palette[discs.shade[it]];
  const meaning = content.byFamily
    ? "a family, named for its founder; colours only tell neighbours apart"
    : "a regulator, and the targets for which it is the most specific one";
  return {
    title: content.byFamily ? "Family" : "Regulon",
    gene: (gene) => disc(genes.disc[gene]),
    link: () => colours.neutral,
    disc,
    legend: () => [legendItem("disc", colours.palette[0], meaning)],
  };
}

/** There are few colours that everyone can tell apart, so only the largest groups get one. */
function byLargest(title, founders, membersOfGroup, others) {
  const groups = largest(Infinity, (gene) => membersOfGroup(gene, lastStep).length);
  const named = groups.slice(0, colours.palette.length);
  const colourOf = new Map(named.map(({ gene }, rank) => [gene, colours.palette[rank]]));
  const gene = (it) =>
    founders[it] === NONE ? PALE : (colourOf.get(founders[it]) ?? colours.neutral);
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

const colourings = [
  byDisc(),
  hasCopies && !content.byFamily && byLargest("Family", genes.family, membersOf, "other families"),
  hasCopies && byLargest("TF lineage", genes.tf_lineage, tfsOf, "other lineages"),
  hasGrown && byOrigin(),
].filter(Boolean);

/** A selected link shows its origin or, where all have the same, its direction. */
function chosenLinkColour(link, chosenGene) {
  if (hasGrown) return colours[originOf(link)];
  if (links.target[link] === chosenGene) return colours.palette[1];
  const isOutput = chosenGene === undefined || links.source[link] === chosenGene;
  return isOutput ? colours.palette[0] : colours.neutral;
}

function legendOf({ colouring, chosen, centre }) {
  const tf = legendItem("tf", "white", centre === null ? "TF, larger with more targets" : "TF");
  if (!chosen) return [tf, ...colouring.legend()].filter(Boolean);
  const ofGene = "gene" in chosen || centre !== null;
  if (hasGrown) {
    const hasDescent = ofGene && hasCopies && centre === null;
    const descent = hasDescent && legendItem("dots", colours.ink, "descent from the founder");
    return [tf, ...originLegend(), descent].filter(Boolean);
  }
  const directions = ofGene ? ["to a target", "from a regulator"] : [];
  const lines = directions.map((text, index) => legendItem("line", colours.palette[index], text));
  if (centre !== null) lines.push(legendItem("line", colours.neutral, "between neighbours"));
  return [tf, ...lines];
}
