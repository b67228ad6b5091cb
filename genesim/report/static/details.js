// The panel beside the map, which tells of the selected gene, link or group as it was at a step.
"use strict";

const VERBS = {
  1: ["activates", "activated"],
  "-1": ["represses", "repressed"],
  2: ["both activates and represses", "both activated and repressed"],
  0: ["regulates", "regulated"],
};

const note = (text) => element("p", { className: "note" }, text);
const small = (...parts) => element("small", {}, ...parts);
const row = (...parts) => element("li", {}, ...parts);

function block(title, body, count) {
  const heading = element("h3", {}, title, count && small(count));
  return element("section", { ariaLabel: title }, heading, body);
}

/** A titled list, or nothing if it has no items. */
function listBlock(title, items, rowOf, className = "list") {
  return (
    items.length > 0 && block(title, pagedList(className, items, rowOf), formatted(items.length))
  );
}

/** The attributes for which a "gene" or a "link" has a value. */
function attributesBlock(kind, item) {
  const facts = attributesOf(kind)
    .filter(([, valueOf]) => valueOf(item) !== null)
    .flatMap(([name, valueOf]) => [element("dt", {}, name), element("dd", {}, `${valueOf(item)}`)]);
  return facts.length > 0 && block("Attributes", element("dl", { className: "attributes" }, facts));
}

class Details {
  constructor(panel, select, goTo) {
    Object.assign(this, { panel, select, goTo });
  }

  /** Only another selection or step rebuilds the panel, so that opened lists stay open. */
  show({ chosen, step, colouring }) {
    this.colouring = colouring;
    if (chosen === this.chosen && step === this.step) {
      for (const [name, gene] of this.geneButtons) name.firstChild.replaceWith(this.geneMark(gene));
      return;
    }
    Object.assign(this, { step, geneButtons: [] });
    const hadFocus = this.panel.contains(document.activeElement);
    this.panel.replaceChildren(...this.about(chosen).filter(Boolean));
    if (chosen !== this.chosen) this.panel.scrollTop = 0;
    this.chosen = chosen;
    if (hadFocus) this.panel.focus({ preventScroll: true });
  }

  about(chosen) {
    if (!chosen) return this.overview();
    if ("group" in chosen) return this.aboutGroup(chosen.group);
    return "gene" in chosen ? this.aboutGene(chosen.gene) : this.aboutLink(chosen.link);
  }

  overview() {
    const ranking = (title, sizeOf, noun) => {
      const rows = largest(6, (gene) => sizeOf(gene, this.step).length).map(({ gene, size }) =>
        row(this.geneButton(gene), small(counted(size, noun))),
      );
      return rows.length > 0 && block(title, element("ul", { className: "list" }, rows));
    };
    const withRelative = (gene, step) =>
      paralogMap.discs.head[paralogMap.discOf[gene]] < 0 ? [] : outputsOf(gene, step);
    const sizeNow = (group) => relativesIn(group, NONE, this.step).length;
    const groups = allGroups
      .map((group) => ({ group, size: sizeNow(group) }))
      .filter(({ size }) => size > 1)
      .sort((a, b) => b.size - a.size);
    const eventRow = (event) =>
      row(
        button("name", () => this.goTo(event.last), event.text),
        small(stepsOf(event)),
      );
    return [
      element("h2", {}, "Explore"),
      note("Find a gene, or click a gene or a link. Drag to move; zoom with Ctrl and the wheel."),
      listBlock("Events", events, eventRow),
      ranking("Most targets", outputsOf, "target"),
      hasCopies
        ? ranking("Largest families", membersOf, "gene")
        : ranking("Most regulators", inputsOf, "regulator"),
      paralogMap && ranking("Largest TFs with a relative", withRelative, "target"),
      listBlock("Largest paralog groups", groups, ({ group, size }) =>
        row(this.groupButton(group), small(counted(size, "gene"))),
      ),
    ];
  }

  aboutGene(gene) {
    const { step } = this;
    const facts = [
      isTf(gene) ? "TF" : "Gene",
      `id ${genes.id[gene]}`,
      hasCopies &&
        (genes.parent[gene] === NONE ? "founder" : `generation ${genes.generation[gene]}`),
      isOhnolog(gene) && `from genome duplication ${genes.genome_duplication[gene]}`,
    ];
    const family = counted(membersOf(genes.family[gene], step).length, "gene");
    const tree = hasCopies && familyTree(gene, step, (member) => this.geneButton(member));
    return [
      this.heading(genes.name[gene]),
      note(facts.filter(Boolean).join(" · ")),
      aliasesOf(gene).length > 0 && note(`Also called ${aliasesOf(gene).join(", ")}`),
      attributesBlock("gene", gene),
      listBlock("Paralog groups", groupsOf(gene), (group) => this.relatives(group, gene), "groups"),
      listBlock("Ohnologs", ohnologsOf(gene, step), (other) => this.geneRow(other)),
      this.neighbours("Regulators", inputsOf(gene, step), links.source),
      this.neighbours("Targets", outputsOf(gene, step), links.target),
      ...this.losses(gene),
      tree && block("Family tree", tree, family),
    ];
  }

  neighbours(title, linked, ends) {
    if (!linked.length) return block(title, note("None"), "0");
    const list = pagedList("list", linked, (link) =>
      this.geneRow(ends[link], this.linkButton(link)),
    );
    const tally = SIGNS.map((sign) => [linked.filter((link) => signOf(link) === sign).length, sign])
      .filter(([count]) => count > 0)
      .map(([count, sign]) => `${formatted(count)} ${content.signNames[sign]}`);
    return block(title, [hasSigns && note(tally.join(" · ")), list], formatted(linked.length));
  }

  relatives(group, gene) {
    const others = relativesIn(group, gene, this.step);
    const list = pagedList("list", others, (other) => this.geneRow(other));
    return row(this.groupButton(group), others.length ? list : note(`No other gene ${here}`));
  }

  /** A link that went to a copy of the gene at its other end is listed there, and not here. */
  losses(gene) {
    const lost = lossesOf(gene, this.step);
    const fateRow = (fateOf) => (link) =>
      row(this.pairButton(link), small(fateOf(link), `, step ${formatted(links.lost[link])}`));
    return [
      listBlock(
        "Lost to its copies",
        lost.filter((link) => genes.parent[takerOf(link)] === gene),
        fateRow((link) => ["to ", this.geneButton(takerOf(link))]),
      ),
      listBlock(
        "Rewired or removed",
        lost.filter((link) => takerOf(link) === undefined),
        fateRow((link) => (successorOf(link) === undefined ? "removed" : "rewired")),
      ),
    ];
  }

  aboutGroup(group) {
    const members = relativesIn(group, NONE, this.step);
    const targetCount = (gene) => outputsOf(gene, this.step).length;
    const discOf = (gene) => paralogMap.discs.head[paralogMap.discOf[gene]];
    const elsewhere = members.filter((gene) => discOf(gene) >= 0 && discOf(gene) !== group).length;
    const sizes = `${counted(members.length, "gene")} ${here}, ${counted(members.filter(isTf).length, "TF")}`;
    return [
      this.heading(paralogs.name[group]),
      note(`Paralog group · ${sizes}`),
      elsewhere > 0 &&
        note(`${counted(elsewhere, "gene lies", "genes lie")} in the disc of another group.`),
      listBlock(
        "Genes",
        members.sort((a, b) => targetCount(b) - targetCount(a)),
        (gene) => this.geneRow(gene, isTf(gene) && small(counted(targetCount(gene), "target"))),
      ),
    ];
  }

  aboutLink(link) {
    const isLost = isLostBy(link, this.step);
    const [source, target] = [links.source, links.target].map((end) => this.geneButton(end[link]));
    const successor = isLost ? successorOf(link) : undefined;
    const ancestors = historyOf(link).map((earlier) =>
      row(this.pairButton(earlier), note(storyOfBirth(earlier))),
    );
    return [
      this.heading(pairOf(link)),
      element("p", { className: "ends" }, source, ` ${VERBS[signOf(link)][+isLost]} `, target),
      attributesBlock("link", link),
      isLost &&
        block("How it was lost", [
          note(storyOfLoss(link)),
          successor !== undefined && this.pairButton(successor),
        ]),
      hasGrown && block("Where it came from", element("ol", { className: "history" }, ancestors)),
      listBlock("Its copies", copiesOfLink(link, this.step), (copy) =>
        row(this.pairButton(copy), small(`step ${formatted(links.step[copy])}`)),
      ),
    ];
  }

  heading(text) {
    const close = button("close", () => this.select(null), "×");
    close.ariaLabel = close.title = "Clear the selection (Esc)";
    return element("div", { className: "heading" }, element("h2", {}, text), close);
  }

  geneMark(gene) {
    return swatch(isTf(gene) ? "tf" : "dot", this.colouring.gene(gene));
  }

  geneButton(gene) {
    const made = button("name", () => this.select({ gene }), this.geneMark(gene), genes.name[gene]);
    made.title = aliasesOf(gene).join(", ");
    this.geneButtons.push([made, gene]);
    return made;
  }

  geneRow(gene, aside) {
    return row(this.geneButton(gene), aside);
  }

  groupButton(group) {
    return button("name group", () => this.select({ group }), paralogs.name[group]);
  }

  linkButton(link) {
    const sign = signOf(link);
    const words = [hasGrown && originOf(link), hasSigns && content.signNames[sign]].filter(Boolean);
    const mark = words.length > 0 && linkMark(link);
    const made = button("link", () => this.select({ link }), mark, words.join(", ") || "link");
    made.title = pairOf(link);
    return made;
  }

  pairButton(link) {
    return button("name", () => this.select({ link }), linkMark(link), pairOf(link));
  }
}

/** A link's head tells its sign, and its colour its origin or, without a history, its sign too. */
function linkMark(link) {
  const colour = hasGrown ? colours[originOf(link)] : colours.sign[signOf(link)];
  return swatch(hasSigns ? headOf(signOf(link)) : "line", colour);
}
