// The explorer's state and the controls that change it. The state is a step, a map, a colouring, the
// signs of the links to show, a selection, and the centre of a neighbourhood that is shown alone.
"use strict";

const DETAILS_DELAY_MILLISECONDS = 250;
const REST_MILLISECONDS = 150;

/** The gene that stands for a selection: itself, a link's target or a group's oldest. */
const geneOf = ({ gene, link, group }) =>
  gene ?? links.target[link] ?? paralogs.gene[membershipsIn(group)[0]];
const birthOf = (chosen) => links.step[chosen.link] ?? genes.step[geneOf(chosen)];

class Explorer {
  constructor(plot) {
    this.state = { step: lastStep, colouring: colourings[0], chosen: null, moving: false };
    Object.assign(this.state, { map: usualMap, centre: null, signs: null });
    this.placed = {};
    this.viewport = new Viewport(plot, byId("canvas"));
    this.drawing = new Drawing(new Screen(plot), this.viewport);
    this.replay = hasGrown ? new Replay((step) => this.goTo(step)) : null;
    const select = (chosen) => this.select(chosen);
    this.details = new Details(byId("details"), select, (step) => this.replay?.jumpTo(step));
    new Search(byId("search"), byId("matches"), select);
    this.offerSigns(byId("signs"));
    this.offerColourings(byId("colourings"));
    this.followPointer(byId("canvas"), byId("tip"));
    this.followPage();
    byId("alone").onclick = () => this.toggleAlone();
    byId("by-group").onclick = () => this.toggleMap();
    for (const ending of ["png", "svg"]) {
      byId(`save-${ending}`).onclick = () =>
        savePicture(drawFigure(plot, this.viewport, this.visible), this.visible, ending);
    }
    byId("save-genes").onclick = () => saveGenes(this.visible);
    byId("save-links").onclick = () => saveLinks(this.visible);
    this.viewport.onChange(() => this.move());
    this.change({});
  }

  /** The state as it is shown: a selection waits out the steps before its birth. */
  get visible() {
    const { chosen, step, centre } = this.state;
    const isBorn =
      chosen && birthOf(chosen) <= step && (centre === null || genes.step[centre] <= step);
    return isBorn ? { ...this.state } : { ...this.state, chosen: null, centre: null };
  }

  /** A neighbourhood that is shown alone moves to a selected gene, and ends at anything outside. */
  select(chosen) {
    if (!chosen) return this.change({ chosen, centre: null });
    this.replay?.pause();
    const step = Math.max(this.state.step, birthOf(chosen));
    let { centre } = this.visible;
    if (centre !== null && !shownIn({ ...this.visible, step }).links.includes(chosen.link)) {
      centre = chosen.gene ?? null;
    }
    if ("group" in chosen && this.state.map !== paralogMap) this.toggleMap();
    this.change({ chosen, step, centre });
    if ("group" in chosen) this.viewport.frame(relativesIn(chosen.group, NONE, step));
    else this.viewport.reveal(geneOf(chosen));
  }

  toggleAlone() {
    const { chosen, centre } = this.state;
    this.change({ centre: centre === null ? chosen.gene : null });
  }

  /** Genes that are coloured by their discs go on being so on the other map. */
  toggleMap() {
    const map = this.state.map === usualMap ? paralogMap : usualMap;
    const colouring = this.state.colouring.map
      ? colourings.find((other) => other.map === map)
      : this.state.colouring;
    byId("colourings").querySelectorAll("input")[colourings.indexOf(colouring)].checked = true;
    this.change({ map, colouring });
  }

  change(changes) {
    Object.assign(this.state, changes);
    this.redraw();
    this.describe();
  }

  /** Steps come at every frame of a replay, which the panel need not keep up with. */
  goTo(step) {
    this.state.step = step;
    this.move();
    this.describing ??= setTimeout(() => this.describe(), DETAILS_DELAY_MILLISECONDS);
  }

  /** In motion the map is drawn with fewer links, and in full once it has come to rest. */
  move() {
    const move = (this.latestMove = Symbol());
    const rest = () => {
      if (move !== this.latestMove) return;
      this.state.moving = false;
      this.redraw();
    };
    // The wait begins after the frame, so that a slow one is not taken for a rest.
    requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(rest, REST_MILLISECONDS)));
    this.state.moving = true;
    this.redraw();
  }

  redraw() {
    const { centre, chosen, map, signs } = this.visible;
    byId("alone").hidden = centre === null && chosen?.gene === undefined;
    byId("alone").ariaPressed = String(centre !== null);
    byId("by-group").hidden = !paralogMap || centre !== null;
    byId("by-group").ariaPressed = String(map === paralogMap);
    const placed = { centre, map, signs: centre === null ? null : signs };
    if (Object.keys(placed).some((key) => placed[key] !== this.placed[key])) {
      this.placed = placed;
      this.viewport.fit(placeGenes(this.visible));
    }
    this.replay?.show(this.state.step);
    byId("canvas").ariaBusy = String(this.state.moving);
    if (this.redrawing) return;
    this.redrawing = true;
    queueMicrotask(() => {
      this.redrawing = false;
      this.drawing.show(this.visible);
    });
  }

  describe() {
    clearTimeout(this.describing);
    this.describing = null;
    this.details.show(this.visible);
    const item = ({ mark, colour, text }) => row(mark && swatch(mark, colour), text);
    byId("legend").replaceChildren(...legendOf(this.visible).map(item));
  }

  offerSigns(menu) {
    const known = SIGNS.filter(Boolean);
    const choices = SIGNS.map((sign) => [sign]);
    if (known.length > 1 && known.length < SIGNS.length) choices.unshift(known);
    menu.hidden = SIGNS.length < 2;
    menu.append(...choices.map((signs) => element("option", {}, `Only ${signFilterName(signs)}`)));
    menu.onchange = () => this.change({ signs: choices[menu.selectedIndex - 1] ?? null });
  }

  offerColourings(group) {
    group.hidden = colourings.length === 1;
    for (const colouring of colourings) {
      const radio = element("input", { type: "radio", name: "colouring" });
      radio.checked = colouring === this.state.colouring;
      radio.onchange = () => {
        this.change({ colouring });
        this.move();
      };
      group.append(element("label", {}, radio, colouring.title));
    }
  }

  pointedAt(event) {
    const [shown, { strong, faint }] = [shownIn(this.visible), highlightOf(this.visible)];
    if (this.visible.chosen) shown.links = [...strong, ...faint];
    return this.viewport.pointedAt(event, shown);
  }

  /** A gene's name with its first alias, and its disc if that is a group, which may lack a label. */
  tipFor(gene) {
    const { map, centre } = this.visible;
    const group = map === paralogMap && centre === null && discLabel(map, map.discOf[gene]);
    return [genes.name[gene], aliasesOf(gene)[0], group].filter(Boolean).join(" · ");
  }

  followPointer(box, tip) {
    let pressed = null;
    box.addEventListener("pointerdown", (event) => (pressed = event), true);
    box.addEventListener("click", (event) => {
      const dragged = pressed && Math.hypot(event.x - pressed.x, event.y - pressed.y) > 5;
      if (!dragged) this.select(this.pointedAt(event));
    });
    box.addEventListener("pointerleave", () => (tip.hidden = true));
    box.addEventListener("pointermove", (event) => {
      const found = event.buttons ? null : this.pointedAt(event);
      tip.hidden = !found;
      if (!found) return;
      const { left, top, width } = box.getBoundingClientRect();
      tip.textContent = "gene" in found ? this.tipFor(found.gene) : pairOf(found.link);
      const x = Math.min(event.x - left + 14, width - tip.offsetWidth);
      tip.style.translate = `${x}px ${event.y - top + 16}px`;
    });
  }

  followPage() {
    byId("explorer").addEventListener("keydown", (event) => {
      if (event.key === "Escape") this.select(null);
    });
    for (const inTable of document.querySelectorAll("[data-gene]")) {
      inTable.onclick = () => {
        this.select({ gene: Number(inTable.dataset.gene) });
        byId("explorer").scrollIntoView();
        byId("details").focus({ preventScroll: true });
      };
    }
  }
}

Bokeh.embed.embed_item(content.plot, "canvas").then(() => {
  new Explorer(Bokeh.documents[0].get_model_by_name("plot"));
});
