// The panel beside the map, which tells of the selected gene or link as it was at a step.
"use strict";

const LINKS_A_PAGE = 6;

class Details {
  constructor(panel, select) {
    Object.assign(this, { panel, select });
  }

  show({ chosen, step, colouring }) {
    Object.assign(this, { step, colouring });
    const hadFocus = this.panel.contains(document.activeElement);
    let parts;
    if (!chosen) parts = this.overview();
    else parts = "gene" in chosen ? this.aboutGene(chosen.gene) : this.aboutLink(chosen.link);
    this.panel.replaceChildren(...parts.filter(Boolean));
    if (chosen !== this.chosen) this.panel.scrollTop = 0;
    this.chosen = chosen;
    if (hadFocus) this.panel.focus({ preventScroll: true });
  }

  overview() {
    const ranking = (title, sizeOf, noun) => {
      const rows = largest(6, (gene) => sizeOf(gene, this.step).length).map(({ gene, size }) =>
        element("li", {}, this.geneButton(gene), element("small", {}, counted(size, noun))),
      );
      return rows.length > 0 && block(title, element("ul", { className: "list" }, rows));
    };
    return [
      element("h2", {}, "Explore"),
      note(
        "Find a gene, or click a gene or a link on the map. Drag to move; zoom with Ctrl and the wheel.",
      ),
      ranking("Most targets", outputsOf, "target"),
      hasCopies
        ? ranking("Largest families", membersOf, "gene")
        : ranking("Most regulators", inputsOf, "regulator"),
    ];
  }

  aboutGene(gene) {
    const facts = [isTf(gene) ? "TF" : "Gene", `id ${genes.id[gene]}`];
    if (hasCopies)
      facts.push(genes.parent[gene] === NONE ? "founder" : `generation ${genes.generation[gene]}`);
    const family = counted(membersOf(genes.family[gene], this.step).length, "gene");
    const tree = hasCopies && familyTree(gene, this.step, (it) => this.geneButton(it));
    return [
      this.heading(genes.name[gene]),
      note(facts.join(" · ")),
      this.neighbours("Regulators", inputsOf(gene, this.step), links.source),
      this.neighbours("Targets", outputsOf(gene, this.step), links.target),
      tree && block("Family tree", tree, family),
    ];
  }

  neighbours(title, linked, ends) {
    const row = (link) => element("li", {}, this.geneButton(ends[link]), this.linkButton(link));
    const list = linked.length ? pagedList("list", linked, row, LINKS_A_PAGE) : note("None");
    return block(title, list, figure(linked.length));
  }

  aboutLink(link) {
    const [source, target] = [links.source[link], links.target[link]];
    const copies = copiesOfLink(link, this.step);
    const earlier = (it) => element("li", {}, this.pairButton(it), note(story(it)));
    const copy = (it) =>
      element(
        "li",
        {},
        this.pairButton(it),
        element("small", {}, `step ${figure(links.step[it])}`),
      );
    return [
      this.heading(pairOf(link)),
      element(
        "p",
        { className: "ends" },
        this.geneButton(source),
        " regulates ",
        this.geneButton(target),
      ),
      hasGrown &&
        block(
          "Where it came from",
          element("ol", { className: "history" }, historyOf(link).map(earlier)),
        ),
      copies.length > 0 &&
        block("Its copies", pagedList("list", copies, copy, LINKS_A_PAGE), figure(copies.length)),
    ];
  }

  heading(text) {
    const close = button("close", () => this.select(null), "×");
    close.ariaLabel = close.title = "Clear the selection (Esc)";
    return element("div", { className: "heading" }, element("h2", {}, text), close);
  }

  geneButton(gene) {
    const mark = swatch(isTf(gene) ? "tf" : "dot", this.colouring.gene(gene));
    return button("name", () => this.select({ gene }), mark, genes.name[gene]);
  }

  linkButton(link) {
    const label = hasGrown ? [swatch(`line ${originOf(link)}`), originOf(link)] : "link";
    const made = button("link", () => this.select({ link }), label);
    made.title = pairOf(link);
    return made;
  }

  pairButton(link) {
    return button(
      "name",
      () => this.select({ link }),
      swatch(`line ${originOf(link)}`),
      pairOf(link),
    );
  }
}

const note = (text) => element("p", { className: "note" }, text);
const pairOf = (link) => `${genes.name[links.source[link]]} → ${genes.name[links.target[link]]}`;

function block(title, body, count) {
  const heading = element("h3", {}, title, count && element("small", {}, count));
  return element("section", { ariaLabel: title }, heading, body);
}

/** How one link arose, in a sentence. */
function story(link) {
  const step = figure(links.step[link]);
  if (originOf(link) === "start") return "In the start network.";
  if (originOf(link) === "innovated") return `Innovated at step ${step}.`;
  const copy = (inheritedAs(link) === "input" ? links.target : links.source)[link];
  const kept = inheritedAs(link) === "self" ? "self-loop" : inheritedAs(link);
  const [parent, name] = [genes.name[genes.parent[copy]], genes.name[copy]];
  return `Inherited at step ${step}: ${parent} was duplicated, and its copy ${name} kept this ${kept}.`;
}
