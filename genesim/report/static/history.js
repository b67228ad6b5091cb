// How genes and links arose and were lost, and the events of the run's history.
"use strict";

const { events } = content;

/** From the first of its line down to `last` itself. */
function lineOf(last, parents) {
  const line = [];
  for (let row = last; row !== NONE; row = parents[row]) line.push(row);
  return line.reverse();
}

const ancestryOf = (gene) => lineOf(gene, genes.parent);
const historyOf = (link) => lineOf(link, links.parent_link);

const [genesBornAt, linksBornAt, linksLostAt] = [genes.step, links.step, links.lost].map(
  positionsIn,
);

/** The event that made a step, or undefined for a step of ordinary growth. */
const eventAt = (step) => events.find(({ first, last }) => first <= step && step <= last);

/** The copy to which a link was lost, or undefined if it was removed or rewired. */
const takerOf = (link) => genesBornAt(links.lost[link])[0];

/** The link that took a lost link's place: its copy, or where it was rewired to. */
function successorOf(link) {
  const step = links.lost[link];
  if (takerOf(link) === undefined) return linksBornAt(step)[linksLostAt(step).indexOf(link)];
  return linksBornAt(step).find((copy) => links.parent_link[copy] === link);
}

/** The links of a gene that have been lost by a step, in the order of their loss. */
function lossesOf(gene, step) {
  return [...new Set([...inputsEverOf(gene, step), ...outputsEverOf(gene, step)])]
    .filter((link) => isLostBy(link, step))
    .sort((a, b) => links.lost[a] - links.lost[b] || a - b);
}

const isOhnolog = (gene) => genes.genome_duplication[gene] !== NONE;
const hasOhnologs = allGenes.some(isOhnolog);

/** The copies that genome duplications have paired with a gene, and its parent if it is one. */
function ohnologsOf(gene, step) {
  const copies = copiesOf(gene, step).filter(isOhnolog);
  return isOhnolog(gene) ? [genes.parent[gene], ...copies] : copies;
}

/** How one link arose, in a sentence. */
function storyOfBirth(link) {
  const step = links.step[link];
  const [when, event] = [`at step ${formatted(step)}`, eventAt(step)?.event];
  if (originOf(link) === "start") return "In the start network.";
  if (event === "innovate") return `Innovated by hand ${when}.`;
  if (event === "rewire") {
    const replaced = linksLostAt(step)[linksBornAt(step).indexOf(link)];
    return `Innovated by rewiring ${when}, in place of ${pairOf(replaced)}.`;
  }
  if (originOf(link) === "innovated") return `Innovated ${when}.`;
  const kept = inheritedAs(link) === "self" ? "self-loop" : inheritedAs(link);
  const [copy] = genesBornAt(step);
  return `Inherited ${when}: ${storyOfCopy(copy)}, and its copy ${genes.name[copy]} kept this ${kept}.`;
}

function storyOfLoss(link) {
  const [when, copy, successor] = [formatted(links.lost[link]), takerOf(link), successorOf(link)];
  if (successor === undefined) return `Lost at step ${when}: it was removed by hand.`;
  if (copy === undefined) return `Lost at step ${when}: rewiring gave its regulator a new target.`;
  const kept = `only its copy ${genes.name[copy]} kept this ${inheritedAs(successor)}`;
  return `Lost at step ${when}: ${storyOfCopy(copy)}, and ${kept}.`;
}

function storyOfCopy(copy) {
  const parent = genes.name[genes.parent[copy]];
  return `${parent} was duplicated${isOhnolog(copy) ? " with the genome" : ""}`;
}

function stepsOf({ first, last }) {
  if (last < first) return `after step ${formatted(last)}`;
  return first === last
    ? `step ${formatted(first)}`
    : `steps ${formatted(first)}–${formatted(last)}`;
}
