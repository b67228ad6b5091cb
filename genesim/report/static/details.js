// The panel beside the map, which tells of the selected gene or link as it was at a step.
"use strict";

const LINKS_A_PAGE = 6;
const VERBS = { 1: "activat", "-1": "repress", 0: "regulat" }; // These lack their endings.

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
    const withRelative = (gene, step) =>
      paralogMap.discs.head[paralogMap.discOf[gene]] === NONE ? [] : outputsOf(gene, step);
    return [
      element("h2", {}, "Explore"),
      note(
        "Find a gene, or click a gene or a link on the map. Drag to move; zoom with Ctrl and the wheel.",
      ),
      ranking("Most targets", outputsOf, "target"),
      hasCopies
        ? ranking("Largest families", membersOf, "gene")
        : ranking("Most regulators", inputsOf, "regulator"),
      paralogMap && ranking("Largest TFs with a relative", withRelative, "target"),
    ];
  }

  aboutGene(gene) {
    const facts = [isTf(gene) ? "TF" : "Gene", `id ${genes.id[gene]}`];
    if (hasCopies)
      facts.push(genes.parent[gene] === NONE ? "founder" : `generation ${genes.generation[gene]}`);
    const family = counted(membersOf(genes.family[gene], this.step).length, "gene");
    const tree = hasCopies && familyTree(gene, this.step, (kin) => this.geneButton(kin));
    return [
      this.heading(genes.name[gene]),
      note(facts.join(" · ")),
      attributesBlock("gene", gene),
      this.relatives(gene),
      this.neighbours("Regulators", inputsOf(gene, this.step), links.source),
      this.neighbours("Targets", outputsOf(gene, this.step), links.target),
      this.losses(gene),
      tree && block("Family tree", tree, family),
    ];
  }

  neighbours(title, linked, ends) {
    const row = (link) => element("li", {}, this.geneButton(ends[link]), this.linkButton(link));
    const list = linked.length ? pagedList("list", linked, row, LINKS_A_PAGE) : note("None");
    return block(title, list, formatted(linked.length));
  }

  relatives(gene) {
    const member = (relative) => element("li", {}, this.geneButton(relative));
    const row = (group) => {
      const others = relativesIn(group, gene, this.step);
      const list = others.length
        ? pagedList("list", others, member, LINKS_A_PAGE)
        : note("No other gene here");
      return element("li", {}, note(paralogs.name[group]), list);
    };
    const groups = groupsOf(gene);
    if (!groups.length) return null;
    return block(
      "Paralog groups",
      pagedList("groups", groups, row, LINKS_A_PAGE),
      formatted(groups.length),
    );
  }

  losses(gene) {
    const row = (link) => {
      const copy = this.geneButton(inheritorOf(heirOf(link)));
      const fate = element("small", {}, "to ", copy, `, step ${formatted(links.lost[link])}`);
      return element("li", {}, this.pairButton(link), fate);
    };
    const lost = lossesOf(gene, this.step);
    if (!lost.length) return null;
    return block(
      "Lost to its copies",
      pagedList("list", lost, row, LINKS_A_PAGE),
      formatted(lost.length),
    );
  }

  aboutLink(link) {
    const [source, target] = [links.source[link], links.target[link]];
    const copies = copiesOfLink(link, this.step);
    const isLost = isLostBy(link, this.step);
    const earlier = (ancestor) =>
      element("li", {}, this.pairButton(ancestor), note(story(ancestor)));
    const copy = (heir) =>
      element(
        "li",
        {},
        this.pairButton(heir),
        element("small", {}, `step ${formatted(links.step[heir])}`),
      );
    return [
      this.heading(pairOf(link)),
      element(
        "p",
        { className: "ends" },
        this.geneButton(source),
        ` ${VERBS[signOf(link)]}${isLost ? "ed" : "es"} `,
        this.geneButton(target),
      ),
      attributesBlock("link", link),
      isLost && block("How it was lost", [note(storyOfLoss(link)), this.pairButton(heirOf(link))]),
      hasGrown &&
        block(
          "Where it came from",
          element("ol", { className: "history" }, historyOf(link).map(earlier)),
        ),
      copies.length > 0 &&
        block(
          "Its copies",
          pagedList("list", copies, copy, LINKS_A_PAGE),
          formatted(copies.length),
        ),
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
    const label = hasGrown ? [swatch(`line ${originOf(link)}`), originOf(link)] : plainLabel(link);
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
const plainLabel = (link) => (signOf(link) ? content.signNames[signOf(link)] : "link");

function pairOf(link) {
  const arrow = signOf(link) < 0 ? "⊣" : "→";
  return `${genes.name[links.source[link]]} ${arrow} ${genes.name[links.target[link]]}`;
}

/** The attributes for which a "gene" or a "link" has a value. */
function attributesBlock(kind, row) {
  const facts = attributesOf(kind)
    .filter(([, valueOf]) => valueOf(row) !== null)
    .flatMap(([name, valueOf]) => [element("dt", {}, name), element("dd", {}, `${valueOf(row)}`)]);
  return facts.length > 0 && block("Attributes", element("dl", { className: "attributes" }, facts));
}

function block(title, body, count) {
  const heading = element("h3", {}, title, count && element("small", {}, count));
  return element("section", { ariaLabel: title }, heading, body);
}

/** How one link arose, in a sentence. */
function story(link) {
  const step = formatted(links.step[link]);
  if (originOf(link) === "start") return "In the start network.";
  if (originOf(link) === "innovated") return `Innovated at step ${step}.`;
  const copy = inheritorOf(link);
  const kept = inheritedAs(link) === "self" ? "self-loop" : inheritedAs(link);
  const [parent, name] = [genes.name[genes.parent[copy]], genes.name[copy]];
  return `Inherited at step ${step}: ${parent} was duplicated, and its copy ${name} kept this ${kept}.`;
}

function storyOfLoss(link) {
  const [heir, step] = [heirOf(link), formatted(links.lost[link])];
  const [parent, name] = [genes.parent[inheritorOf(heir)], inheritorOf(heir)].map(
    (gene) => genes.name[gene],
  );
  return `Lost at step ${step}: ${parent} was duplicated, and only its copy ${name} kept this ${inheritedAs(heir)}.`;
}
