// Saving the explorer's picture as PNG or SVG, and its genes, links and the page's tables as CSV.
"use strict";

const PNG_WIDTH = 3000; // enough for the width of a printed page at 400 dots an inch

/** Save under the run's name and some more words, with only what any file system allows. */
function saveFile(words, ending, blob) {
  const plain = (text) => text.replace(/(?<=\d),(?=\d)/g, "").replace(/[^\p{L}\p{N}_.]+/gu, "-");
  const name = [content.run, ...words].map((word) => plain(word).slice(0, 40)).join("-");
  const href = URL.createObjectURL(blob);
  element("a", { href, download: `${name}.${ending}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** Text is quoted, and an apostrophe stops a spreadsheet from running it as a formula. */
function csvCell(value) {
  if (typeof value !== "string") return String(value ?? "");
  const guarded = /^'*(?: *[=+\-@]|[\t\r\n])/.test(value) ? `'${value}` : value;
  return `"${guarded.replaceAll('"', '""')}"`;
}

/** The first row is the header. The byte-order mark tells Excel that the file is UTF-8. */
function saveRows(words, rows) {
  const lines = rows.map((row) => `${row.map(csvCell).join(",")}\r\n`);
  saveFile(words, "csv", new Blob(["\ufeff", ...lines], { type: "text/csv" }));
}

/** Save the genes or links that are shown, with those of our columns that apply and attributes. */
function saveColumns(kind, state, getters) {
  const attributes = attributesOf(kind);
  const unlikeAttributes = (name) =>
    attributes.some(([taken]) => taken === name) ? unlikeAttributes(`${name}_`) : name;
  const ours = Object.entries(getters).filter(([, get]) => get);
  const columns = [...ours.map(([name, get]) => [unlikeAttributes(name), get]), ...attributes];
  const rows = shownIn(state)[`${kind}s`].map((item) => columns.map(([, get]) => get(item)));
  // A selection on the map only highlights, and so it does not name the file.
  const words = [...subjectOf({ ...state, chosen: null }), `${kind}s`];
  saveRows(words, [columns.map(([name]) => name), ...rows]);
}

function saveGenes(state) {
  const { map, centre } = state;
  const idIn = (column) => hasCopies && ((gene) => genes.id[column[gene]]);
  const valueIn = (column) =>
    hasCopies && ((gene) => (column[gene] === NONE ? null : column[gene]));
  const groupNames = (gene) => groupsOf(gene).map((group) => paralogs.name[group]);
  const listed = (namesOf) => (gene) => namesOf(gene).join("; ") || null;
  saveColumns("gene", state, {
    id: (gene) => genes.id[gene],
    name: (gene) => genes.name[gene],
    family: idIn(genes.family),
    parent: idIn(genes.parent),
    generation: valueIn(genes.generation),
    step: valueIn(genes.step),
    is_tf: isTf,
    tf_lineage: idIn(genes.tf_lineage),
    genome_duplication: hasOhnologs && valueIn(genes.genome_duplication),
    aliases: aliases.name.length > 0 && listed(aliasesOf),
    paralog_groups: paralogMap && listed(groupNames),
    disc: centre === null && map.kind !== "family" && ((gene) => map.discs.name[map.discOf[gene]]),
  });
}

function saveLinks(state) {
  saveColumns("link", state, {
    source: (link) => genes.name[links.source[link]],
    target: (link) => genes.name[links.target[link]],
    origin: hasGrown && originOf,
    step: hasGrown && ((link) => links.step[link]),
  });
}

/** Save the figure as "svg", or as "png" by having the browser paint that. */
async function savePicture(figure, state, ending) {
  const text = new XMLSerializer().serializeToString(figure);
  const save = (blob) => saveFile([...subjectOf(state), "map"], ending, blob);
  if (ending === "svg") return save(new Blob([text], { type: "image/svg+xml" }));
  const image = element("img", { src: `data:image/svg+xml,${encodeURIComponent(text)}` });
  await image.decode();
  const height = Math.round((PNG_WIDTH * image.height) / image.width);
  const canvas = element("canvas", { width: PNG_WIDTH, height });
  canvas.getContext("2d").drawImage(image, 0, 0, PNG_WIDTH, height);
  canvas.toBlob(save);
}

for (const save of document.querySelectorAll("[data-table]")) {
  save.onclick = () => saveRows([save.dataset.table], content.tables[save.dataset.table]);
}
