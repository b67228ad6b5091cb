// Works out the columns of the layers that explorer.py defines, for the screen or for a figure.
"use strict";

const MOST_LINKS_IN_MOTION = 1500; // links take most of a frame's time
const MOST_LINKS_WITH_ARROWS = 400;
const MOST_GENES_TO_NAME = 500; // With more in view, hardly a name would be clear of them.
const NAMES_THAT_MAY_COVER_GENES = 24;

/** A layer's columns, from a function for each that gives its value for an item. */
function columnsOf(items, getters) {
  return Object.fromEntries(Object.entries(getters).map(([name, get]) => [name, items.map(get)]));
}

/** The columns with some names, from objects that have those properties. */
function columnsNamed(items, ...names) {
  return Object.fromEntries(names.map((name) => [name, items.map((item) => item[name])]));
}

const placeIn = (table) => ({ x: (row) => table.x[row], y: (row) => table.y[row] });
const circleIn = (table) => ({ ...placeIn(table), radius: (row) => table.radius[row] });
const labelColumns = (labels) => columnsNamed(labels, "x", "y", "text", "angle");

/** An evenly spread `share` of some links. A larger share has all those of a smaller one. */
function sampleOfLinks(shown, share) {
  const goldenRatio = (1 + Math.sqrt(5)) / 2;
  return shown.filter((link) => (link * goldenRatio) % 1 < share);
}

/** Some links as the points of one line with gaps. */
function lineWithGaps(shown) {
  const along = (places) =>
    shown.flatMap((link) => [places[links.source[link]], places[links.target[link]], NaN]);
  return { x: along(genes.x), y: along(genes.y) };
}

/** Draws on a surface whose `fill(layer, columns, look)` replaces what a layer shows. */
class Drawing {
  constructor(surface, view) {
    Object.assign(this, { surface, view, drawn: {} });
    this.fill = (...parts) => surface.fill(...parts);
  }

  /** Redraw only what differs from the last time. */
  show(state) {
    const now = { ...state, view: [this.view.scale, ...this.view.centre].join() };
    const changed = (...keys) =>
      ["map", "centre", "signs", ...keys].some((key) => now[key] !== this.drawn[key]);
    const onMap = state.centre === null ? shownIn(state) : { genes: [], links: [] };
    if (changed("step", "colouring", "moving")) this.drawLinks(onMap.links, state);
    if (changed("step", "colouring", "view")) this.drawDirections(onMap.links, state);
    if (changed("step", "colouring")) this.drawGenes(onMap.genes, state);
    if (changed("colouring")) this.drawDiscs(state);
    if (changed("view", "moving") || (changed("step") && !state.moving)) {
      this.nameMap(onMap.genes, state);
    }
    if (changed("chosen") || (state.chosen && changed("step", "colouring", "view"))) {
      this.drawSelection(state);
    }
    this.drawn = now;
  }

  drawLinks(shown, { colouring, moving }) {
    const share = moving ? Math.min(1, MOST_LINKS_IN_MOTION / shown.length) : 1;
    const { density } = this.surface;
    // Few links stand out one by one; many add up to a haze that shows where they run.
    const alpha = (6 * density ** 0.7) / Math.sqrt(shown.length + 1) / share ** 0.8;
    const sample = sampleOfLinks(shown, share);
    for (const colour of [colours.neutral, ...colours.palette]) {
      const bundle = sample.filter((link) => colouring.link(link) === colour);
      const line_alpha = Math.min(0.7, alpha * (colouring.emphasis?.(colour) ?? 1));
      // Browsers draw a line much faster if it is no wider than one of the screen's pixels.
      this.fill(`links ${colour}`, lineWithGaps(bundle), { line_alpha, line_width: 1 / density });
    }
  }

  /** Few links have room for arrowheads and self-loops, even where nothing is selected. */
  drawDirections(all, { colouring }) {
    const shown = all.length <= MOST_LINKS_WITH_ARROWS ? all : [];
    const look = { radiusOf: (gene) => genes.radius[gene], size: () => 8, colour: colouring.link };
    const { heads, loops } = arrowsOf(shown, this.view.scale, look);
    this.fill("directions", heads);
    this.fill("loops", loops);
  }

  drawGenes(born, { colouring }) {
    const look = { ...circleIn(genes), colour: colouring.gene };
    const others = born.filter((gene) => !isTf(gene));
    this.fill("genes", columnsOf(others, look));
    this.fill("tfs", columnsOf(born.filter(isTf), look));
  }

  drawDiscs({ colouring, centre, map }) {
    const look = { ...circleIn(map.discs), colour: (disc) => colouring.disc(disc, map) };
    const shown = upTo(centre === null ? map.discs.x.length : 0);
    const [partial, whole] = [true, false].map((kind) =>
      shown.filter((disc) => isPartial(map, disc) === kind),
    );
    this.fill("discs", columnsOf(whole, look));
    this.fill("partial discs", columnsOf(partial, look));
  }

  /** Name the discs and, once the map is at rest with few genes in view, those too, TFs first. */
  nameMap(born, { centre, map, moving }) {
    const labels = new Labels(this.view);
    this.fill("disc names", labelColumns(centre === null ? nameDiscs(labels, map) : []));
    const near = moving ? [] : inView(this.view, genes, born).sort((a, b) => isTf(b) - isTf(a));
    const few = near.length <= MOST_GENES_TO_NAME ? near : [];
    this.fill("map names", labelColumns(nameGenes(labels, few, (gene) => genes.radius[gene])));
  }

  drawSelection(state) {
    const { chosen, colouring, centre } = state;
    const { strong, faint, named, kin } = highlightOf(state);
    const { x, y, scale } = this.view;
    const margin = x.end - x.start; // so that the veil holds while the map is dragged
    const veil = { left: x.start - margin, right: x.end + margin };
    Object.assign(veil, { bottom: y.start - margin, top: y.end + margin });
    this.fill("veil", columnsNamed(chosen && centre === null ? [veil] : [], ...Object.keys(veil)));
    const along = (places) => kin.map((gene) => places[gene] ?? NaN); // NONE makes a gap.
    this.fill("kin", { x: along(genes.x), y: along(genes.y) });
    const isChosen = (gene) => gene === chosen.gene;
    const radius = (gene) => Math.max(genes.radius[gene], (isChosen(gene) ? 8 : 3) / scale);
    this.drawChosenLinks([...faint, ...strong], state, radius);
    const look = {
      ...placeIn(genes),
      radius,
      colour: colouring.gene,
      outline: (gene) => (isTf(gene) || isChosen(gene) ? colours.ink : "white"),
      width: (gene) => (isChosen(gene) ? 2.5 : 1),
    };
    this.fill("chosen genes", columnsOf([...named].reverse(), look));

    const near = inView(this.view, genes, named);
    const ring = centre === null ? [] : near.filter((gene) => gene !== centre);
    const labels = new Labels(this.view);
    const names =
      centre === null
        ? nameGenes(labels, near.slice(0, MOST_GENES_TO_NAME), radius, NAMES_THAT_MAY_COVER_GENES)
        : nameCentre(labels, centre, radius(centre));
    this.fill("gene names", labelColumns(names));
    this.fill("ring names", labelColumns(nameRing(this.view, ring, radius)));
  }

  drawChosenLinks(shown, { chosen, centre, colouring, step }, radiusOf) {
    const isStrong = (link) => link === chosen.link;
    const isAside = (link) =>
      centre !== null && links.source[link] !== centre && links.target[link] !== centre;
    const opacity = (count) => Math.min(0.8, 7 / Math.sqrt(count));
    const aside = shown.filter(isAside).length;
    const alpha = (link) => (isAside(link) ? opacity(aside) / 2 : opacity(shown.length - aside));
    const look = {
      radiusOf,
      size: (link) => (isStrong(link) ? 13 : isAside(link) ? 5 : 8),
      colour: (link) => chosenLinkColour(link, centre ?? chosen.gene, colouring),
      width: (link) => (isStrong(link) ? 3 : 1),
      alpha: (link) => (isStrong(link) ? 1 : alpha(link)),
    };
    const arrows = (isWanted) => arrowsOf(shown.filter(isWanted), this.view.scale, look);
    const existing = arrows((link) => !isLostBy(link, step));
    const lost = arrows((link) => isLostBy(link, step));
    this.fill("chosen links", existing.shafts);
    this.fill("self-loops", existing.loops);
    this.fill("lost links", lost.shafts);
    this.fill("lost self-loops", lost.loops);
    this.fill("arrowheads", arrows(() => true).heads);
  }
}

/** The columns that draw links as lines or loops up to their target's rim, with their heads. */
function arrowsOf(shown, scale, { radiusOf, size, colour, width = () => 1, alpha = () => 1 }) {
  const arrows = shown.map((link) => {
    const [source, target] = [links.source[link], links.target[link]];
    const [rim, gap] = [radiusOf(target), (0.6 * size(link)) / scale];
    const course = source === target ? loopAt(target, rim, gap, scale) : lineTo(link, rim + gap);
    return { ...course, link, colour: colour(link), width: width(link), alpha: alpha(link) };
  });
  const heads = arrows.map(({ link, colour, x1, y1, heading }) => {
    const marker = headOf(signOf(link));
    const look = { size: size(link) * (marker === "circle" ? 0.6 : 1), marker, colour };
    return {
      x: x1,
      y: y1,
      angle: heading - Math.PI / 2,
      width: marker === "dash" ? 2 : 0,
      ...look,
    };
  });
  const [loops, lines] = [true, false].map((kind) => arrows.filter((a) => "radius" in a === kind));
  return {
    shafts: columnsNamed(lines, "x0", "y0", "x1", "y1", "colour", "width", "alpha"),
    loops: columnsNamed(loops, "x", "y", "radius", "start", "end", "colour", "width"),
    heads: columnsNamed(heads, "x", "y", "size", "angle", "colour", "marker", "width"),
  };
}

/** A straight link, which stops `short` of its target's middle. */
function lineTo(link, short) {
  const [source, target] = [links.source[link], links.target[link]];
  const [x0, y0, x, y] = [genes.x[source], genes.y[source], genes.x[target], genes.y[target]];
  const heading = Math.atan2(y - y0, x - x0);
  return { x0, y0, x1: x - short * Math.cos(heading), y1: y - short * Math.sin(heading), heading };
}

/** An arc to a gene's right, which leaves its rim below and stops a `gap` short of it above. */
function loopAt(gene, rim, gap, scale) {
  const radius = Math.max(0.6 * rim, 8 / scale);
  const away = rim + 0.6 * radius;
  const hidden = Math.acos((away ** 2 + radius ** 2 - rim ** 2) / (2 * away * radius));
  const [x, y, end] = [genes.x[gene] + away, genes.y[gene], Math.PI - hidden - gap / radius];
  const [x1, y1] = [x + radius * Math.cos(end), y + radius * Math.sin(end)];
  return { x, y, radius, start: hidden - Math.PI, end, x1, y1, heading: end + Math.PI / 2 };
}

/** The Bokeh plot, as a surface to draw on. */
class Screen {
  constructor(plot) {
    this.layers = new Map(plot.renderers.map((layer) => [layer.name, layer]));
  }

  get density() {
    return devicePixelRatio;
  }

  fill(name, columns, look) {
    const [layer, isEmpty] = [this.layers.get(name), !Object.values(columns)[0].length];
    if (isEmpty && !layer.visible) return; // Any change repaints all the layers of its level.
    layer.visible = !isEmpty;
    if (look) layer.glyph.setv(look);
    layer.data_source.data = columns;
  }
}
