// Saving the explorer's picture as PNG, and its genes, its links and the page's tables as CSV.
"use strict";

function saveFile(ending, blob) {
  const href = URL.createObjectURL(blob);
  element("a", { href, download: `${content.run}-${ending}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** Text is quoted, and an apostrophe stops a spreadsheet from running it as a formula. */
function csvCell(value) {
  if (typeof value !== "string") return String(value ?? "");
  const guarded = /^'*(?: *[=+\-@]|[\t\r\n])/.test(value) ? `'${value}` : value;
  return `"${guarded.replaceAll('"', '""')}"`;
}

/** The first row is the header. The byte-order mark tells Excel that the file is UTF-8. */
function saveRows(name, rows) {
  const lines = rows.map((row) => `${row.map(csvCell).join(",")}\r\n`);
  saveFile(`${name}.csv`, new Blob(["\ufeff", ...lines], { type: "text/csv" }));
}

/** Save genes or links with some of our columns, and then their attributes. */
function saveColumns(kind, items, getters) {
  const columns = [...Object.entries(getters), ...attributesOf(kind)];
  const rows = items.map((item) => columns.map(([, get]) => get(item)));
  saveRows(`${kind}s`, [columns.map(([name]) => name), ...rows]);
}

function saveGenes(state) {
  const idIn = (column) => (gene) => genes.id[column[gene]];
  saveColumns("gene", shownIn(state).genes, {
    id: (gene) => genes.id[gene],
    name: (gene) => genes.name[gene],
    family: idIn(genes.family),
    parent: idIn(genes.parent),
    generation: (gene) => genes.generation[gene],
    step: (gene) => genes.step[gene],
    is_tf: isTf,
    tf_lineage: idIn(genes.tf_lineage),
  });
}

function saveLinks(state) {
  saveColumns("link", shownIn(state).links, {
    source: (link) => genes.name[links.source[link]],
    target: (link) => genes.name[links.target[link]],
    origin: originOf,
    step: (link) => links.step[link],
  });
}

/** The map as it is on the screen, on white and with its legend underneath. */
function savePicture(plot) {
  const map = Bokeh.index.find_one(plot).export("png", true).canvas;
  const [box, legend] = [byId("canvas"), byId("legend")];
  const [pixels, corner] = [map.width / box.clientWidth, legend.getBoundingClientRect()];
  const height = map.height + Math.ceil(pixels * corner.height);
  const canvas = element("canvas", { width: map.width, height });
  const pen = canvas.getContext("2d");
  pen.fillStyle = "white";
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.drawImage(map, 0, 0);
  pen.setTransform(pixels, 0, 0, pixels, -pixels * corner.x, map.height - pixels * corner.y);
  Object.assign(pen, { font: "13px system-ui, sans-serif", textBaseline: "middle" });
  for (const item of legend.children) {
    const [mark, middle] = [item.firstChild, (box) => box.top + box.height / 2];
    const at = mark.getBoundingClientRect();
    pen.fillStyle = mark.style.getPropertyValue("--swatch");
    pen.beginPath();
    if (mark.matches(".dots")) for (const x of [0, 5, 10]) pen.rect(at.x + x, middle(at), 2, 2);
    else if (mark.matches(".dashes")) for (const x of [0, 8]) pen.rect(at.x + x, at.y, 6, 2);
    else if (mark.matches(".line")) pen.rect(at.x, at.y, at.width, at.height);
    else pen.arc(at.x + at.width / 2, middle(at), at.width / 2, 0, 2 * Math.PI);
    pen.fill();
    if (mark.matches(".tf")) pen.stroke();
    pen.fillStyle = colours.ink;
    pen.fillText(item.textContent, at.right + 6, middle(at), corner.right - at.right - 16);
  }
  canvas.toBlob((blob) => saveFile("map.png", blob));
}

for (const save of document.querySelectorAll("[data-table]")) {
  save.onclick = () => saveRows(save.dataset.table, content.tables[save.dataset.table]);
}
