// What a state of the explorer shows: the whole map or one gene's neighbourhood, and a selection.
"use strict";

const SMALLEST_RING = 30;
const ROOM_ON_RING = 2.6;
const MOST_RELATIVES_DRAWN = 100;

/** Those of some links that have the sign that is asked for, if any is. */
const withSign = (linked, { signs }) =>
  signs ? linked.filter((link) => signs.includes(signOf(link))) : linked;

/** The links that join some genes to each other. */
function linksAmong(members, state) {
  const among = new Set(members);
  const outputs = (gene) => withSign(outputsOf(gene, state.step), state);
  return [...among]
    .flatMap((gene) => outputs(gene).filter((link) => among.has(links.target[link])))
    .sort((a, b) => a - b);
}

/** A gene's links, and the gene with its regulators and then its targets. */
function starOf(gene, state) {
  const [inputs, outputs] = [inputsOf, outputsOf].map((of) =>
    withSign(of(gene, state.step), state),
  );
  const regulators = inputs.map((link) => links.source[link]);
  const targets = outputs.map((link) => links.target[link]);
  return {
    genes: [...new Set([gene, ...regulators, ...targets])],
    links: [...new Set([...outputs, ...inputs])],
  };
}

/** The genes and links that the explorer shows in a state. */
function shownIn(state) {
  const { centre, step } = state;
  if (centre === null) {
    return { genes: upTo(bornBy(genes, step)), links: withSign(linksAt(step), state) };
  }
  const members = starOf(centre, state).genes;
  return { genes: members, links: linksAmong(members, state) };
}

/** The genes on a dotted line: a gene's ancestors or, without a history, a star of its relatives. */
function kinOf(gene, step) {
  if (hasCopies) return ancestryOf(gene);
  const relatives = new Set(groupsOf(gene).flatMap((group) => relativesIn(group, gene, step)));
  return [...relatives].slice(0, MOST_RELATIVES_DRAWN).flatMap((other) => [gene, other, NONE]);
}

/** The links that a selection highlights, its genes from first to last named, and its kin. */
function highlightOf(state) {
  const { chosen, step, centre } = state;
  const nothing = { strong: [], faint: [], named: [], kin: [] };
  if (!chosen) return nothing;
  if (centre !== null) {
    const { genes: named, links: among } = shownIn(state);
    const strong = among.filter((link) => link === chosen.link);
    return { ...nothing, strong, faint: among.filter((link) => link !== chosen.link), named };
  }
  if ("group" in chosen) {
    const named = relativesIn(chosen.group, NONE, step);
    return { ...nothing, faint: linksAmong(named, state), named };
  }
  if ("link" in chosen) {
    const history = historyOf(chosen.link).reverse();
    const ends = history.flatMap((link) => [links.source[link], links.target[link]]);
    return {
      ...nothing,
      strong: [chosen.link],
      faint: history.slice(1),
      named: [...new Set(ends)],
    };
  }
  const [star, kin] = [starOf(chosen.gene, state), kinOf(chosen.gene, step)];
  const named = new Set([chosen.gene, ...(hasCopies ? [] : kin), ...star.genes, ...kin]);
  named.delete(NONE);
  return { ...nothing, faint: star.links, named: [...named], kin };
}

/**
 * Move the genes to a ring around the centre, or to the map if there is none, and give the extent.
 * Every gene that was ever a neighbour has its own place, so that none moves during a replay.
 */
function placeGenes(state) {
  const { map, centre } = state;
  Object.assign(genes, structuredClone(map.places));
  if (centre === null) return extentOf(map);
  const others = (linksOf, ends) =>
    withSign(linksOf(centre, lastStep), state)
      .sort((a, b) => SIGNS.indexOf(signOf(a)) - SIGNS.indexOf(signOf(b)))
      .map((link) => ends[link])
      .filter((gene) => gene !== centre);
  const above = new Set(others(inputsEverOf, links.source));
  const ring = [...new Set([...above, ...others(outputsEverOf, links.target)])];
  const radius = Math.max(SMALLEST_RING, (ROOM_ON_RING * ring.length) / (2 * Math.PI));
  [genes.x[centre], genes.y[centre], genes.radius[centre]] = [0, 0, 1.6];
  ring.forEach((gene, slot) => {
    // The regulators come first, and lie at the top.
    const angle = Math.PI / 2 - (2 * Math.PI * (slot - (above.size - 1) / 2)) / ring.length;
    [genes.x[gene], genes.y[gene]] = [radius * Math.cos(angle), radius * Math.sin(angle)];
    genes.radius[gene] = isTf(gene) ? 1 : 0.8;
  });
  const side = { middle: 0, length: 2 * (radius + 1) };
  return { x: side, y: side, margin: Math.max(0, ...ring.map((gene) => widthOf(shortName(gene)))) };
}
