// The ways to colour the map. Each gives a colour to a gene, a link and a disc, and has a legend.
"use strict";

const PALE = "#c5ced8";

const legendItem = (mark, colour, text) => ({ mark, colour, text });
const originLegend = () =>
  ["start", "inherited", "innovated"].map((origin) => legendItem("line", colours[origin], origin));

// What a colouring has unless it says otherwise.
const PLAIN = {
  link: () => colours.neutral,
  disc: () => PALE,
  geneLegend: () => [],
  linkLegend: () => [],
};

/** Genes take the colour of their disc on one map, and keep it on the other. */
function byDisc(own) {
  const leftovers = own === paralogMap ? PALE : colours.neutral;
  const { head, shade } = own.discs;
  const disc = (index) => (head[index] < 0 ? leftovers : colours.palette[shade[index]]);
  const meaning = `genes of one ${own.kind} have one colour, which others may share`;
  return {
    ...PLAIN,
    map: own,
    title: own.kind[0].toUpperCase() + own.kind.slice(1),
    gene: (gene) => disc(own.discOf[gene]),
    disc: (index, map) => (map === own ? disc(index) : PALE),
    geneLegend: ({ map, centre }) => [
      (map !== own || centre !== null) && legendItem("dot", colours.palette[0], meaning),
      own === paralogMap && legendItem("dot", PALE, `no known relative ${here}`),
    ],
  };
}

/** There are few colours that everyone can tell apart, so only the largest groups get one. */
function byLargest(title, founders, membersOfGroup, others) {
  const groups = largest(Infinity, (gene) => membersOfGroup(gene, lastStep).length);
  const named = groups.slice(0, colours.palette.length);
  const colourOf = new Map(named.map(({ gene }, rank) => [gene, colours.palette[rank]]));
  return {
    ...PLAIN,
    title,
    gene: (gene) =>
      founders[gene] === NONE ? PALE : (colourOf.get(founders[gene]) ?? colours.neutral),
    link: (link) => colourOf.get(founders[links.source[link]]) ?? colours.neutral,
    geneLegend: () => [
      ...named.map(({ gene }) => legendItem("dot", colourOf.get(gene), `from ${genes.name[gene]}`)),
      groups.length > named.length && legendItem("dot", colours.neutral, others),
    ],
  };
}

function byOrigin() {
  const isInnovated = (link) => originOf(link) === "innovated";
  const birthOfGene = (gene) => {
    if (genes.parent[gene] === NONE) return "start";
    return linksBornAt(genes.step[gene]).some(isInnovated) ? "innovated" : "inherited";
  };
  return {
    ...PLAIN,
    title: "Origin",
    gene: (gene) => colours[birthOfGene(gene)],
    link: (link) => colours[originOf(link)],
    linkLegend: originLegend,
    geneLegend: () => [
      legendItem("dot", colours.start, "founder"),
      legendItem("dot", colours.inherited, "copy"),
      legendItem("dot", colours.innovated, "copy born with an innovation"),
    ],
  };
}

function byOhnolog() {
  const [parent, copy] = colours.palette;
  const isParent = (gene) => ohnologsOf(gene, lastStep).length > 0;
  return {
    ...PLAIN,
    title: "Ohnologs",
    gene: (gene) => (isOhnolog(gene) ? copy : isParent(gene) ? parent : PALE),
    geneLegend: () => [
      legendItem("dot", copy, "copy from a genome duplication"),
      legendItem("dot", parent, `parent of one${byTheEnd}`),
    ],
  };
}

/** The marker in which a link ends. Where links have signs, an arrow means activation. */
const headOf = (sign) =>
  hasSigns ? { 1: "triangle", "-1": "dash", 2: "diamond", 0: "circle" }[sign] : "triangle";

/** The marks of the signs. Without a selection, each has the number of its links. */
function signLegend(colourOf, { signs, chosen, step }) {
  const existing = chosen ? null : linksAt(step);
  const count = (sign) => ` (${formatted(withSign(existing, { signs: [sign] }).length)})`;
  return (signs ?? SIGNS).map((sign) =>
    legendItem(headOf(sign), colourOf(sign), content.signNames[sign] + (chosen ? "" : count(sign))),
  );
}

/** Links take their sign's colour, and a regulator that of two thirds of its signed outputs. */
function bySign() {
  const roles = content.roles.map((role) => (role ? colours.sign[role] : PALE));
  const role = (sign, text) =>
    roles.includes(colours.sign[sign]) && legendItem("dot", colours.sign[sign], text);
  return {
    ...PLAIN,
    title: "Sign",
    showsSigns: true,
    gene: (gene) => roles[gene],
    link: (link) => colours.sign[signOf(link)],
    // Otherwise the links of unknown sign would turn the others grey.
    emphasis: (colour) => (colour === colours.neutral ? 0.4 : 1.8),
    linkLegend: (state) => signLegend((sign) => colours.sign[sign], state),
    geneLegend: () => [
      role(1, `activates 2/3 or more of its targets of known sign${byTheEnd}`),
      role(-1, "represses 2/3 or more"),
      role(BOTH, "mixed"),
      roles.includes(PALE) && legendItem("dot", PALE, "has no target of known sign"),
    ],
  };
}

const byFamily = usualMap.kind === "family";
const colourings = [
  hasSigns && !hasGrown && bySign(),
  byDisc(usualMap),
  hasCopies && !byFamily && byLargest("Family", genes.family, membersOf, "other families"),
  hasCopies && byLargest("TF lineage", genes.tf_lineage, tfsOf, "other lineages"),
  hasGrown && byOrigin(),
  hasOhnologs && byOhnolog(),
  paralogMap && byDisc(paralogMap),
  hasSigns && hasGrown && bySign(),
].filter(Boolean);

/** A selected link shows its sign if asked, and else its origin or, without one, its direction. */
function chosenLinkColour(link, chosenGene, colouring) {
  if (colouring.showsSigns) return colouring.link(link);
  if (hasGrown) return colours[originOf(link)];
  if (links.target[link] === chosenGene) return colours.palette[1];
  const isOutput = chosenGene === undefined || links.source[link] === chosenGene;
  return isOutput ? colours.palette[0] : colours.neutral;
}

function selectionLegend(state) {
  const { colouring, chosen, centre, step } = state;
  const { strong, faint, kin } = highlightOf(state);
  const directions = "gene" in chosen || centre !== null ? ["to a target", "from a regulator"] : [];
  let linkColours = [
    ...directions.map((text, index) => legendItem("line", colours.palette[index], text)),
    centre !== null && legendItem("line", colours.neutral, "between neighbours"),
    "group" in chosen && legendItem("line", colours.palette[0], "within the group"),
  ];
  if (hasGrown) linkColours = originLegend();
  if (colouring.showsSigns) linkColours = colouring.linkLegend(state);
  const kinship = hasCopies ? "descent from the founder" : "to a relative";
  return [
    ...linkColours,
    kin.length > 0 && legendItem("dots", colours.ink, kinship),
    [...strong, ...faint].some((link) => isLostBy(link, step)) &&
      legendItem("dashes", colours.ink, "lost"),
  ];
}

const DISC_MEANINGS = {
  family: "a family, named for its founder",
  regulon: `a regulator, with the targets that have no smaller one${byTheEnd}`,
  "paralog group": "a paralog group",
};

function discLegend({ colouring, map }) {
  const isColoured = colouring.map === map;
  const colour = isColoured ? colours.palette[0] : colours.neutral;
  const meaning = DISC_MEANINGS[map.kind] + (isColoured ? "; colours only tell discs apart" : "");
  const partial = "part of a group, whose other genes lie in other groups' discs";
  return [
    legendItem("disc", colour, meaning),
    map.discs.x.some((_, disc) => isPartial(map, disc)) &&
      legendItem("dashed disc", colour, partial),
  ];
}

/** Say which paralog groups have no disc, and why. */
function groupsWithoutDisc() {
  const drawn = paralogMap.discs.head.filter((head) => head >= 0).length;
  const single = allGroups.filter((group) => sizeOfGroup(group) === 1).length;
  const others = allGroups.length - drawn - single;
  const reasons = [
    single > 0 && `${counted(single, "group has", "groups have")} only one gene ${here}`,
    others > 0 && `the genes of ${counted(others, "group")} all lie in other groups' discs`,
  ].filter(Boolean);
  return reasons.length > 0 && `Without a disc: ${reasons.join(", and ")}.`;
}

/** The marks that explain a state's picture, and then the sentences that qualify it. */
function legendOf(state) {
  const { colouring, chosen, centre, map, signs, step } = state;
  const isMap = centre === null;
  const hasHeads = chosen || shownIn(state).links.length <= MOST_LINKS_WITH_ARROWS;
  const remarks = [
    isMap && map === paralogMap && groupsWithoutDisc(),
    isMap &&
      map.kind === "regulon" &&
      hasSigns &&
      "Activators' discs lie to the left, repressors' to the right.",
    isMap &&
      map.kind === "regulon" &&
      map.discs.head.includes(NONE) &&
      "The disc “others” has the genes that no regulator with a disc regulates.",
    signs &&
      `Only links of ${signFilterName(signs)} are shown: ` +
        `${formatted(withSign(linksAt(step), state).length)} of all ${formatted(linksAt(step).length)}.`,
  ];
  return [
    legendItem("tf", "white", isMap ? `TF, larger with more targets${byTheEnd}` : "TF"),
    ...(isMap ? discLegend(state) : []),
    ...colouring.geneLegend(state),
    ...(chosen ? selectionLegend(state) : colouring.linkLegend(state)),
    ...(hasSigns && hasHeads && !colouring.showsSigns ? signLegend(() => colours.ink, state) : []),
    ...remarks.map((text) => text && { text }),
  ].filter(Boolean);
}

const signFilterName = (signs) => (signs.length > 1 ? "known sign" : content.signNames[signs[0]]);
