// The search box: a combobox over the names and aliases of genes, and the names of paralog groups.
"use strict";

const MOST_MATCHES = 8;

// Among equally close matches, a gene's own name comes first, then an alias, and then a group.
const findable = [
  ...allGenes.map((gene) => ({ name: genes.name[gene], chosen: { gene } })),
  ...aliases.name.map((name, row) => ({ name, chosen: { gene: aliases.gene[row] } })),
  ...allGroups.map((group) => ({ name: paralogs.name[group], chosen: { group } })),
].map((entry) => ({ ...entry, folded: entry.name.toLowerCase() }));

/** The very name first, then those that begin with the text, then those that contain it. */
function matching(text) {
  const sought = text.trim().toLowerCase();
  const closeness = ({ name, folded }) =>
    (name === text.trim()) + (folded === sought) + folded.startsWith(sought);
  const found = findable
    .filter(({ folded }) => sought && folded.includes(sought))
    .sort((a, b) => closeness(b) - closeness(a));
  const seen = new Set();
  const isFirst = ({ chosen }) => {
    const key = chosen.gene ?? `group ${chosen.group}`;
    return !seen.has(key) && seen.add(key);
  };
  return found.filter(isFirst).slice(0, MOST_MATCHES);
}

/** What a match is, besides its name. */
function kindOfMatch({ name, chosen: { gene, group } }) {
  if (gene === undefined) return `group of ${formatted(sizeOfGroup(group))}`;
  const kinds = [name !== genes.name[gene] && `alias of ${genes.name[gene]}`, isTf(gene) && "TF"];
  return kinds.filter(Boolean).join(", ");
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
    const options = this.matches.map((match, index) => {
      const properties = {
        id: `match-${index}`,
        role: "option",
        onclick: () => this.choose(match),
      };
      return element("li", properties, match.name, small(kindOfMatch(match)));
    });
    const nothing = `No gene${paralogMap ? " or group" : ""} of that name${content.whole ? "" : " in the part shown"}`;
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

  choose({ chosen }) {
    this.input.value = "";
    this.suggest();
    this.select(chosen);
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
