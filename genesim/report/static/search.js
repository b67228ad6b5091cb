// The search box: a combobox over the genes' names.
"use strict";

const MOST_MATCHES = 8;
const foldedNames = genes.name.map((name) => name.toLowerCase());

/** The very name first, then those that begin with the text, then those that contain it. */
function matching(text) {
  const folded = text.trim().toLowerCase();
  const closeness = (gene) => {
    const name = foldedNames[gene];
    return (
      (genes.name[gene] === text) +
      (name === folded) +
      name.startsWith(folded) +
      name.includes(folded)
    );
  };
  return folded ? largest(MOST_MATCHES, closeness).map(({ gene }) => gene) : [];
}

class Search {
  constructor(input, list, select) {
    Object.assign(this, { input, list, select, matches: [], active: 0 });
    input.oninput = input.onfocus = () => this.suggest();
    input.onblur = () => this.setOpen(false);
    input.onkeydown = (event) => this.onKey(event);
    list.onmousedown = (event) => event.preventDefault(); // the box keeps the focus
  }

  suggest() {
    this.matches = matching(this.input.value);
    const options = this.matches.map((gene, index) => {
      const properties = { id: `match-${index}`, role: "option", onclick: () => this.choose(gene) };
      return element("li", properties, genes.name[gene], isTf(gene) && element("small", {}, "TF"));
    });
    const nothing = `No gene of that name${content.whole ? "" : " in the part shown"}`;
    if (!options.length)
      options.push(element("li", { role: "option", ariaDisabled: "true" }, nothing));
    this.list.replaceChildren(...options);
    this.setOpen(this.input.value.trim() !== "");
    this.activate(0);
  }

  setOpen(open) {
    this.list.hidden = !open;
    this.input.ariaExpanded = String(open);
  }

  activate(index) {
    const count = this.matches.length;
    this.input.removeAttribute("aria-activedescendant");
    if (!count) return;
    this.active = (index + count) % count;
    [...this.list.children].forEach(
      (option, place) => (option.ariaSelected = String(place === this.active)),
    );
    this.input.setAttribute("aria-activedescendant", `match-${this.active}`);
  }

  choose(gene) {
    this.input.value = "";
    this.suggest();
    this.select({ gene });
  }

  onKey(event) {
    if (this.list.hidden) return;
    if (event.key === "ArrowDown") this.activate(this.active + 1);
    else if (event.key === "ArrowUp") this.activate(this.active - 1);
    else if (event.key === "Enter" && this.matches.length) this.choose(this.matches[this.active]);
    else if (event.key === "Escape") this.setOpen(false);
    else return;
    event.preventDefault();
    event.stopPropagation();
  }
}
