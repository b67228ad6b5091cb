// The network as columns. A gene or a link is its position in them, which is its order of birth.
"use strict";

const NONE = -1;
const content = JSON.parse(byId("content").textContent);
const { genes, links, paralogs, aliases, colours, lastStep } = content;
const [usualMap, paralogMap] = content.maps;

const upTo = (count) => Array.from({ length: count }, (_, index) => index);
const allGenes = upTo(genes.name.length);

const isTf = (gene) => genes.tf_lineage[gene] !== NONE;
const originOf = (link) => content.kinds.origin[links.kind[link]];
const inheritedAs = (link) => content.kinds.inheritedAs[links.kind[link]];
const hasGrown = lastStep > 0;
const hasCopies = genes.parent.some((parent) => parent !== NONE);
const hasSigns = content.signs !== null;
const signOf = (link) => content.signs?.[link] ?? 0;
const BOTH = 2; // The sign of a link that is reported both to activate and to repress.
const SIGNS = [1, -1, BOTH, 0].filter((sign) => content.signs?.includes(sign));
const isLostBy = (link, step) => links.lost[link] !== NONE && links.lost[link] <= step;

/** How many of the genes, or of the links, have been made by `step`. */
function bornBy(table, step) {
  let [low, high] = [0, table.step.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (table.step[middle] <= step) low = middle + 1;
    else high = middle;
  }
  return low;
}

// Words for what holds only of the genes that the page has, and only of its last step.
const here = content.whole ? "in this network" : "in the part shown";
const byTheEnd = hasGrown ? ` by step ${formatted(lastStep)}` : "";

function pairOf(link) {
  const arrow = { "-1": "⊣", [BOTH]: "→⊣" }[signOf(link)] ?? "→";
  return `${genes.name[links.source[link]]} ${arrow} ${genes.name[links.target[link]]}`;
}

const linksAt = (step) => upTo(bornBy(links, step)).filter((link) => !isLostBy(link, step));

/** A function that gives the positions in a column that have some value. */
function positionsIn(column) {
  const rowsOf = new Map();
  column.forEach((value, row) => {
    if (!rowsOf.has(value)) rowsOf.set(value, []);
    rowsOf.get(value).push(row);
  });
  return (value) => rowsOf.get(value) ?? [];
}

/** A function that gives the rows of `table` with some value in `column`, made by a step. */
function indexed(table, column) {
  const rowsOf = positionsIn(table[column]);
  return (value, step) => rowsOf(value).filter((row) => table.step[row] <= step);
}

const existing = (linksOf) => (gene, step) =>
  linksOf(gene, step).filter((link) => !isLostBy(link, step));

const inputsEverOf = indexed(links, "target");
const outputsEverOf = indexed(links, "source");
const inputsOf = existing(inputsEverOf);
const outputsOf = existing(outputsEverOf);
const copiesOfLink = indexed(links, "parent_link");
const copiesOf = indexed(genes, "parent");
const membersOf = indexed(genes, "family");
const tfsOf = indexed(genes, "tf_lineage");

const [membershipsOf, membershipsIn] = [paralogs.gene, paralogs.group].map(positionsIn);
const groupsOf = (gene) => membershipsOf(gene).map((row) => paralogs.group[row]);
const allGroups = upTo(paralogs.name.length);
const sizeOfGroup = (group) => membershipsIn(group).length;

/** Whether a disc holds only some genes of its paralog group, since a gene lies in just one. */
function isPartial(map, disc) {
  const { head, size } = map.discs;
  return map === paralogMap && size[disc] < sizeOfGroup(head[disc]);
}

const aliasRowsOf = positionsIn(aliases.gene);
const aliasesOf = (gene) => aliasRowsOf(gene).map((row) => aliases.name[row]);

/** The other genes of a paralog group, as of a step. */
function relativesIn(group, gene, step) {
  const members = membershipsIn(group).map((row) => paralogs.gene[row]);
  return members.filter((member) => member !== gene && genes.step[member] <= step);
}

/** The attributes of a "gene" or a "link". Numbers that JSON cannot hold have come as text. */
function attributesOf(kind) {
  const number = { integer: BigInt, float: (text) => (text === "inf" ? Infinity : -Infinity) };
  const restore = (type, value) =>
    typeof value === "string" && type in number ? number[type](value) : value;
  return content.attributes
    .filter(({ of, values }) => of === kind && values)
    .map(({ name, type, values }) => [name, (row) => restore(type, values[row])]);
}

/** The genes for which `sizeOf` is largest, without those for which it is 0. */
function largest(count, sizeOf) {
  return allGenes
    .map((gene) => ({ gene, size: sizeOf(gene) }))
    .filter(({ size }) => size > 0)
    .sort((a, b) => b.size - a.size)
    .slice(0, count);
}
