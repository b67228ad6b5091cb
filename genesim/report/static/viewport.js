// Which part of the map is in view, and what lies under the pointer. Bokeh pans and pinches.
"use strict";

const REACH_PIXELS = 7;
const LARGEST_FITTING_SCALE = 20; // or a network of three genes would fill the window

/** The middle and the length of a map each way, and the pixels to leave around it for names. */
function extentOf({ discs, kind }) {
  const along = (centres, stretch = 1) => {
    const low = Math.min(...centres.map((at, disc) => at - discs.radius[disc]));
    const high = Math.max(...centres.map((at, disc) => at + discs.radius[disc]));
    const length = stretch * (high - low);
    return { middle: high - length / 2, length };
  };
  // The names of the outermost paralog groups need room to the left.
  return { x: along(discs.x, kind === "paralog group" ? 1.13 : 1), y: along(discs.y), margin: 8 };
}

/** The ranges `x` and `y` of the map, seen in a box of so many pixels. */
class View {
  constructor(x, y, width, height) {
    Object.assign(this, { x, y, width, height });
  }

  /** Pixels to a unit of the layout. */
  get scale() {
    return this.width / (this.x.end - this.x.start);
  }

  get centre() {
    return [(this.x.start + this.x.end) / 2, (this.y.start + this.y.end) / 2];
  }

  includes(x, y) {
    return this.x.start < x && x < this.x.end && this.y.start < y && y < this.y.end;
  }
}

/** The view on the screen, which the reader moves. */
class Viewport extends View {
  constructor(plot, box) {
    super(plot.x_range, plot.y_range);
    Object.assign(this, { box, extent: extentOf(usualMap) });
    this.fit();
    new ResizeObserver(() => this.onResize()).observe(box);
    box.addEventListener("keydown", (event) => this.onKey(event));
    byId("zoom-in").onclick = () => this.zoom(1.6);
    byId("zoom-out").onclick = () => this.zoom(1 / 1.6);
    byId("zoom-fit").onclick = () => this.fit();
  }

  onChange(listener) {
    this.y.change.connect(listener);
  }

  look([x, y], scale) {
    const [across, up] = [this.width / scale / 2, this.height / scale / 2];
    this.x.setv({ start: x - across, end: x + across });
    this.y.setv({ start: y - up, end: y + up });
  }

  /** Note the box's size, and the scale at which the whole map fits in it. */
  measure() {
    [this.width, this.height] = [this.box.clientWidth || 1, this.box.clientHeight || 1];
    this.fittingScale = this.scaleFor(this.extent);
  }

  scaleFor({ x, y, margin }) {
    const room = (pixels, { length }) => Math.max(pixels - 2 * (margin + 8), pixels / 2) / length;
    return Math.min(room(this.width, x), room(this.height, y), LARGEST_FITTING_SCALE);
  }

  fit(extent = this.extent) {
    this.extent = extent;
    this.measure();
    this.look([extent.x.middle, extent.y.middle], this.fittingScale);
  }

  onResize() {
    const magnification = this.scale / this.fittingScale;
    this.measure();
    this.look(this.centre, magnification * this.fittingScale);
  }

  zoom(factor) {
    this.look(this.centre, this.scale * factor);
  }

  move(right, up) {
    const [[x, y], stride] = [this.centre, 60 / this.scale];
    this.look([x + right * stride, y + up * stride], this.scale);
  }

  /** Show some genes as large as leaves room for their names. */
  frame(shown) {
    const [x, y, radius] = [genes.x, genes.y, genes.radius].map((of) =>
      shown.map((gene) => of[gene]),
    );
    const extent = extentOf({ discs: { x, y, radius } });
    const scale = Math.max(this.fittingScale, this.scaleFor({ ...extent, margin: 60 }));
    this.look([extent.x.middle, extent.y.middle], scale);
  }

  reveal(gene) {
    const place = [genes.x[gene], genes.y[gene]];
    if (!this.includes(...place)) this.look(place, this.scale);
  }

  onKey(event) {
    const action = {
      ArrowLeft: () => this.move(-1, 0),
      ArrowRight: () => this.move(1, 0),
      ArrowUp: () => this.move(0, 1),
      ArrowDown: () => this.move(0, -1),
      "+": () => this.zoom(1.3),
      "=": () => this.zoom(1.3),
      "-": () => this.zoom(1 / 1.3),
      0: () => this.fit(),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }

  /** `{gene}` or `{link}` under the pointer, or null, among some genes and links. */
  pointedAt(event, among) {
    const { left, top } = this.box.getBoundingClientRect();
    const x = this.x.start + (event.clientX - left) / this.scale;
    const y = this.y.end - (event.clientY - top) / this.scale;
    const reach = REACH_PIXELS / this.scale;
    const toGene = (gene) => Math.hypot(genes.x[gene] - x, genes.y[gene] - y) - genes.radius[gene];
    const gene = nearest(among.genes, toGene, reach / 3);
    if (gene !== NONE) return { gene };
    const link = nearest(among.links, (link) => distanceToLink(link, x, y), reach / 2);
    return link === NONE ? null : { link };
  }
}

function nearest(candidates, distanceTo, within) {
  let found = NONE;
  for (const candidate of candidates) {
    const distance = distanceTo(candidate);
    if (distance < within) [found, within] = [candidate, distance];
  }
  return found;
}

function distanceToLink(link, x, y) {
  const [source, target] = [links.source[link], links.target[link]];
  const [dx, dy] = [genes.x[target] - genes.x[source], genes.y[target] - genes.y[source]];
  const [px, py] = [x - genes.x[source], y - genes.y[source]];
  const along = Math.max(0, Math.min(1, (px * dx + py * dy) / (dx * dx + dy * dy) || 0));
  return Math.hypot(px - along * dx, py - along * dy);
}
