// One gene's neighbourhood on its own: who belongs to it, and where they are drawn.
"use strict";

const MOST_GENES_ON_FIRST_RING = 60;
const FIRST_RING = 30;
const RING_SPACING = 4;

/** The gene with its regulators and then its targets, and all the links among them. */
function neighbourhoodOf(centre, step) {
  const regulators = inputsOf(centre, step).map((link) => links.source[link]);
  const targets = outputsOf(centre, step).map((link) => links.target[link]);
  const members = new Set([centre, ...regulators, ...targets]);
  const among = (gene) => outputsOf(gene, step).filter((link) => members.has(links.target[link]));
  return { genes: [...members], links: [...members].flatMap(among).sort((a, b) => a - b) };
}

/** The genes and links that the explorer shows in a state. */
function shownIn({ centre, step }) {
  if (centre !== null) return neighbourhoodOf(centre, step);
  return { genes: upTo(bornBy(genes, step)), links: linksAt(step) };
}

/**
 * Move the genes to rings around `centre`, or to `map` if that is null, and give the extent.
 * Every gene that was ever a neighbour has its own place, so that none moves during a replay.
 */
function placeGenes(map, centre) {
  Object.assign(genes, structuredClone(map.places));
  if (centre === null) return extentOf(map);
  const others = (linked, ends) =>
    linked.map((link) => ends[link]).filter((gene) => gene !== centre);
  const above = new Set(others(inputsEverOf(centre, lastStep), links.source));
  const waiting = [
    ...new Set([...above, ...others(outputsEverOf(centre, lastStep), links.target)]),
  ];
  [genes.x[centre], genes.y[centre], genes.radius[centre]] = [0, 0, 1.6];
  let radius = FIRST_RING - RING_SPACING;
  while (waiting.length) {
    radius += RING_SPACING;
    const ring = waiting.splice(0, Math.floor((MOST_GENES_ON_FIRST_RING * radius) / FIRST_RING));
    ring.forEach((gene, slot) => {
      // The regulators come first, and lie at the top.
      const angle = Math.PI / 2 - (2 * Math.PI * (slot - (above.size - 1) / 2)) / ring.length;
      [genes.x[gene], genes.y[gene]] = [radius * Math.cos(angle), radius * Math.sin(angle)];
      genes.radius[gene] = isTf(gene) ? 1 : 0.8;
    });
  }
  const side = { middle: 0, length: 2.35 * radius };
  return { x: side, y: side };
}
