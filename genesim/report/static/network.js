// The network as columns. A gene or a link is its position in them, which is its order of birth.
"use strict";

const NONE = -1;
const content = JSON.parse(byId("content").textContent);
const { genes, links, discs, colours, lastStep } = content;

const upTo = (count) => Array.from({ length: count }, (_, index) => index);
const allGenes = upTo(genes.name.length);

const isTf = (gene) => genes.tf_lineage[gene] !== NONE;
const originOf = (link) => content.kinds.origin[links.kind[link]];
const inheritedAs = (link) => content.kinds.inheritedAs[links.kind[link]];
const hasGrown = lastStep > 0;
const hasCopies = genes.parent.some((parent) => parent !== NONE);

/** How many of the genes, or of the links, exist after `step`. */
function bornBy(table, step) {
  let [low, high] = [0, table.step.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (table.step[middle] <= step) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A function that gives the rows of `table` with some value in `column`, as of a step. */
function indexed(table, column) {
  const rowsOf = new Map();
  table[column].forEach((value, row) => {
    if (!rowsOf.has(value)) rowsOf.set(value, []);
    rowsOf.get(value).push(row);
  });
  return (value, step) => (rowsOf.get(value) ?? []).filter((row) => table.step[row] <= step);
}

const inputsOf = indexed(links, "target");
const outputsOf = indexed(links, "source");
const copiesOfLink = indexed(links, "parent_link");
const copiesOf = indexed(genes, "parent");
const membersOf = indexed(genes, "family");
const tfsOf = indexed(genes, "tf_lineage");

/** From the first of its line down to `last` itself. */
function lineOf(last, parents) {
  const line = [];
  for (let it = last; it !== NONE; it = parents[it]) line.push(it);
  return line.reverse();
}

const ancestryOf = (gene) => lineOf(gene, genes.parent);
const historyOf = (link) => lineOf(link, links.parent_link);

/** The genes for which `sizeOf` is largest, without those for which it is 0. */
function largest(count, sizeOf) {
  return allGenes
    .map((gene) => ({ gene, size: sizeOf(gene) }))
    .filter(({ size }) => size > 0)
    .sort((a, b) => b.size - a.size)
    .slice(0, count);
}
