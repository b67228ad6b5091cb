// A gene's family tree: the line from its founder, and its own copies. Other branches open on request.
"use strict";

function familyTree(chosen, step, geneButton) {
  const line = ancestryOf(chosen);

  function branch(gene) {
    const born = genes.parent[gene] === NONE ? "founder" : `step ${formatted(genes.step[gene])}`;
    const name = element("div", {}, geneButton(gene), element("small", {}, born));
    const item = element("li", {}, name);
    const heir = line.includes(gene) ? line[line.indexOf(gene) + 1] : undefined;
    const others = copiesOf(gene, step).filter((copy) => copy !== heir);
    if (gene === chosen) name.ariaCurrent = "true";
    if (others.length) name.append(toggle(item, others, heir !== undefined, gene === chosen));
    if (heir !== undefined) item.append(element("ul", {}, branch(heir)));
    return item;
  }

  function toggle(item, copies, besideHeir, open) {
    const label = besideHeir
      ? counted(copies.length, "other copy", "other copies")
      : counted(copies.length, "copy", "copies");
    let list = null;
    const flip = () => {
      list?.remove();
      list = list ? null : pagedList("", copies, branch);
      if (list) item.firstChild.after(list);
      made.ariaExpanded = String(Boolean(list));
    };
    const made = button("toggle", flip, label);
    made.ariaExpanded = "false";
    if (open) flip();
    return made;
  }

  return element("ul", { className: "tree" }, branch(line[0]));
}
