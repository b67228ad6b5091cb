// One gene's neighbourhood on its own: who belongs to it, and where they are drawn.
"use strict";

const ON_THE_MAP = { x: genes.x, y: genes.y, radius: genes.radius };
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
  return { genes: upTo(bornBy(genes, step)), links: upTo(bornBy(links, step)) };
}

/**
 * Move the genes to rings around `centre`, or back to the map if it is null, and give the extent.
 * The places are those of the last step, so that no gene moves during a replay.
 */
function placeAround(centre) {
  Object.assign(genes, ON_THE_MAP);
  if (centre === null) return MAP;
  for (const column in ON_THE_MAP) genes[column] = [...ON_THE_MAP[column]];
  const waiting = neighbourhoodOf(centre, lastStep).genes.slice(1);
  const regulators = inputsOf(centre, lastStep).filter((it) => links.source[it] !== centre).length;
  [genes.x[centre], genes.y[centre], genes.radius[centre]] = [0, 0, 1.6];
  let radius = FIRST_RING - RING_SPACING;
  while (waiting.length) {
    radius += RING_SPACING;
    const ring = waiting.splice(0, Math.floor((MOST_GENES_ON_FIRST_RING * radius) / FIRST_RING));
    ring.forEach((gene, slot) => {
      // The regulators come first, and lie at the top.
      const angle = Math.PI / 2 - (2 * Math.PI * (slot - (regulators - 1) / 2)) / ring.length;
      [genes.x[gene], genes.y[gene]] = [radius * Math.cos(angle), radius * Math.sin(angle)];
      genes.radius[gene] = isTf(gene) ? 1 : 0.8;
    });
  }
  const side = { middle: 0, length: 2.35 * radius };
  return { x: side, y: side };
}
