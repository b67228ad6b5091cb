// Fills the layers of the Bokeh plot, which explorer.py defines.
"use strict";

const MOST_LINKS_IN_MOTION = 1500; // links take most of a frame's time
const MOST_LINKS_WITH_ARROWS = 400;
const MOST_RELATIVES_DRAWN = 100;
const MOST_NAMES = 24;
const MOST_NAMED_NEIGHBOURS = 60;

/** A layer's columns, from a function for each that gives its value for an item. */
function columnsOf(items, getters) {
  return Object.fromEntries(Object.entries(getters).map(([name, get]) => [name, items.map(get)]));
}

const placeIn = (table) => ({ x: (row) => table.x[row], y: (row) => table.y[row] });
const circleIn = (table) => ({ ...placeIn(table), radius: (row) => table.radius[row] });
const endIn = (ends) => ({ x: (link) => genes.x[ends[link]], y: (link) => genes.y[ends[link]] });

function shorten(text) {
  const name = text.replace(/\s+/g, " ");
  return name.length > 22 ? `${name.slice(0, 21)}…` : name;
}

const shortName = (gene) => shorten(genes.name[gene]);

/** An evenly spread `share` of some links. A larger share has all those of a smaller one. */
function sampleOfLinks(shown, share) {
  const goldenRatio = (1 + Math.sqrt(5)) / 2;
  return shown.filter((link) => (link * goldenRatio) % 1 < share);
}

/** The links of each colour as the points of one line with gaps. */
function bundled(shown, colouring) {
  const bundles = new Map();
  for (const link of shown) {
    const colour = colouring.link(link);
    if (!bundles.has(colour)) bundles.set(colour, { x: [], y: [] });
    const [{ x, y }, source, target] = [
      bundles.get(colour),
      links.source[link],
      links.target[link],
    ];
    x.push(genes.x[source], genes.x[target], NaN);
    y.push(genes.y[source], genes.y[target], NaN);
  }
  return bundles;
}

/** The genes on a dotted line: a gene's ancestors or, without a history, a star of its relatives. */
function kinOf(gene, step) {
  if (hasCopies) return ancestryOf(gene);
  const relatives = new Set(groupsOf(gene).flatMap((group) => relativesIn(group, gene, step)));
  return [...relatives]
    .slice(0, MOST_RELATIVES_DRAWN)
    .flatMap((relative) => [gene, relative, NONE]);
}

/** The links that a selection highlights, the genes that it names, and the line to its kin. */
function highlightOf({ chosen, step, centre }) {
  if (!chosen) return { strong: [], faint: [], named: [], kin: [] };
  if (centre !== null) {
    const { genes: named, links: among } = neighbourhoodOf(centre, step);
    const strong = among.filter((link) => link === chosen.link);
    return { strong, faint: among.filter((link) => link !== chosen.link), named, kin: [] };
  }
  if ("link" in chosen) {
    const history = historyOf(chosen.link).reverse();
    const named = history.flatMap((link) => [links.source[link], links.target[link]]);
    return { strong: [chosen.link], faint: history.slice(1), named, kin: [] };
  }
  const [inputs, outputs] = [inputsOf(chosen.gene, step), outputsOf(chosen.gene, step)];
  const ends = [
    ...inputs.map((link) => links.source[link]),
    ...outputs.map((link) => links.target[link]),
  ];
  const kin = kinOf(chosen.gene, step);
  const named = [chosen.gene, ...(hasCopies ? [] : kin), ...ends, ...kin].filter(
    (gene) => gene !== NONE,
  );
  return { strong: [], faint: [...new Set([...outputs, ...inputs])], named, kin };
}

class Drawing {
  constructor(plot, viewport) {
    this.layers = new Map(plot.renderers.map((layer) => [layer.name, layer]));
    this.viewport = viewport;
    this.drawn = {};
  }

  /** Redraw only what differs from the last time. */
  show(state) {
    const now = { ...state, view: [this.viewport.scale, ...this.viewport.centre].join() };
    const changed = (...keys) =>
      ["map", "centre", ...keys].some((key) => now[key] !== this.drawn[key]);
    if (changed("step", "colouring", "moving")) this.drawLinks(state);
    if (changed("step", "colouring", "view")) this.drawDirections(state);
    if (changed("step", "colouring")) this.drawGenes(state);
    if (changed("colouring")) this.drawDiscs(state);
    if (changed("view")) this.nameDiscs(state);
    if (changed("chosen") || (state.chosen && changed("step", "colouring", "view"))) {
      this.drawSelection(state);
    }
    this.drawn = now;
  }

  fill(layer, columns) {
    this.layers.get(layer).data_source.data = columns;
  }

  drawLinks({ step, colouring, moving, centre }) {
    const shown = centre === null ? linksAt(step) : [];
    const count = shown.length;
    const share = moving ? Math.min(1, MOST_LINKS_IN_MOTION / count) : 1;
    const bundles = bundled(sampleOfLinks(shown, share), colouring);
    // Few links stand out one by one; many add up to a haze that shows where they run.
    const alpha = Math.min(
      0.7,
      (6 * devicePixelRatio ** 0.7) / Math.sqrt(count + 1) / share ** 0.8,
    );
    for (const [name, layer] of this.layers) {
      if (!name.startsWith("links ")) continue;
      const bundle = bundles.get(name.slice("links ".length));
      layer.visible = Boolean(bundle);
      if (!bundle) continue;
      // Browsers draw a line much faster if it is no wider than one of the screen's pixels.
      layer.glyph.setv({ line_alpha: alpha, line_width: 1 / devicePixelRatio });
      this.fill(name, bundle);
    }
  }

  /** Few links have room for arrowheads and self-loops, even where nothing is selected. */
  drawDirections({ step, colouring, centre }) {
    const all = linksAt(step);
    const shown = centre === null && all.length <= MOST_LINKS_WITH_ARROWS ? all : [];
    if (!shown.length && !this.hasDirections) return;
    this.hasDirections = shown.length > 0;
    const look = { radiusOf: (gene) => genes.radius[gene], size: () => 8, colour: colouring.link };
    const { heads, loops } = this.arrowsOf(shown, look);
    this.fill("directions", heads);
    this.fill("loops", loops);
  }

  drawGenes({ step, colouring, centre }) {
    const born = upTo(centre === null ? bornBy(genes, step) : 0);
    const look = { ...circleIn(genes), colour: colouring.gene };
    this.fill(
      "genes",
      columnsOf(
        born.filter((gene) => !isTf(gene)),
        look,
      ),
    );
    this.fill("tfs", columnsOf(born.filter(isTf), look));
  }

  drawDiscs({ colouring, centre, map }) {
    const { discs } = map;
    const look = { ...circleIn(discs), colour: (disc) => colouring.disc(disc, map) };
    this.fill("discs", columnsOf(upTo(centre === null ? discs.x.length : 0), look));
  }

  nameDiscs({ centre, map: { discs } }) {
    const text = (disc) => shorten(discs.name[disc]);
    const roomy = (disc) => discs.radius[disc] * this.viewport.scale >= 20 + 2 * text(disc).length;
    const named = upTo(centre === null ? discs.x.length : 0).filter(
      (disc) => roomy(disc) && this.viewport.includes(discs.x[disc], discs.y[disc]),
    );
    this.fill(
      "disc names",
      columnsOf(named, {
        x: (disc) => discs.x[disc],
        y: (disc) => discs.y[disc] - discs.radius[disc],
        text,
      }),
    );
  }

  drawSelection(state) {
    const { chosen, colouring, centre } = state;
    const { strong, faint, named, kin } = highlightOf(state);
    const { x, y, scale } = this.viewport;
    const margin = x.end - x.start; // so that the veil holds while the map is dragged
    this.fill(
      "veil",
      columnsOf(chosen ? [margin] : [], {
        left: () => x.start - margin,
        right: () => x.end + margin,
        bottom: () => y.start - margin,
        top: () => y.end + margin,
      }),
    );
    const along = (places) => kin.map((gene) => places[gene] ?? NaN); // NONE makes a gap.
    this.fill("kin", { x: along(genes.x), y: along(genes.y) });
    const isChosen = (gene) => gene === chosen.gene;
    const radius = (gene) => Math.max(genes.radius[gene], (isChosen(gene) ? 8 : 3) / scale);
    const shown = [...new Set(named)];
    // A neighbourhood on its own is named throughout once few enough of its genes are in view.
    const inView = shown.filter((gene) => this.viewport.includes(genes.x[gene], genes.y[gene]));
    let mostNames = MOST_NAMES;
    if (centre !== null) mostNames = inView.length <= MOST_NAMED_NEIGHBOURS ? Infinity : 6;
    // There a name lies outside its ring, clear of the arrowheads and of the next genes.
    const nameAt = (gene) => {
      const [x, y] = [genes.x[gene], genes.y[gene]];
      if (centre === null || gene === centre) {
        return { x, y: y + radius(gene) + (gene === centre ? 12 : 2) / scale };
      }
      const outwards = (pixels) => 1 + (radius(gene) + pixels / scale) / Math.hypot(x, y);
      return { x: x * outwards(6 + 3.5 * shortName(gene).length), y: y * outwards(12) - 9 / scale };
    };
    this.drawChosenLinks([...faint, ...strong], state, radius);
    this.fill(
      "chosen genes",
      columnsOf([...shown].reverse(), {
        ...placeIn(genes),
        radius,
        colour: colouring.gene,
        outline: (gene) => (isTf(gene) || isChosen(gene) ? colours.ink : "white"),
        width: (gene) => (isChosen(gene) ? 2.5 : 1),
      }),
    );
    this.fill(
      "gene names",
      columnsOf(this.withRoomForNames(inView, mostNames), {
        x: (gene) => nameAt(gene).x,
        y: (gene) => nameAt(gene).y,
        text: shortName,
      }),
    );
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
    const { heads, loops } = this.arrowsOf(shown, look);
    const shafts = (lost) =>
      this.arrowsOf(
        shown.filter((link) => isLostBy(link, step) === lost),
        look,
      ).shafts;
    this.fill("chosen links", shafts(false));
    this.fill("lost links", shafts(true));
    this.fill("arrowheads", heads);
    this.fill("self-loops", loops);
  }

  /** The columns that draw links as loops, or up to their target's rim with an arrow or a bar. */
  arrowsOf(shown, { radiusOf, size, colour, ...stroke }) {
    const isLoop = (link) => links.source[link] === links.target[link];
    const [straight, { scale }] = [shown.filter((link) => !isLoop(link)), this.viewport];
    const [from, to] = [endIn(links.source), endIn(links.target)];
    const heading = (link) => Math.atan2(to.y(link) - from.y(link), to.x(link) - from.x(link));
    const back = (link) => radiusOf(links.target[link]) + (0.6 * size(link)) / scale;
    const x = (link) => to.x(link) - back(link) * Math.cos(heading(link));
    const y = (link) => to.y(link) - back(link) * Math.sin(heading(link));
    const angle = (link) => heading(link) - Math.PI / 2;
    const radius = (link) => Math.max(0.6 * radiusOf(links.source[link]), 6 / scale);
    const beside = (link) => from.x(link) + radiusOf(links.source[link]) + 0.5 * radius(link);
    const marker = (link) => (signOf(link) < 0 ? "dash" : "triangle");
    const width = (link) => (signOf(link) < 0 ? 2 : 0);
    return {
      shafts: columnsOf(straight, { x0: from.x, y0: from.y, x1: x, y1: y, colour, ...stroke }),
      heads: columnsOf(straight, { x, y, size, angle, colour, marker, width }),
      loops: columnsOf(shown.filter(isLoop), { x: beside, y: from.y, radius, colour }),
    };
  }

  /** The first genes whose names are clear of each other. */
  withRoomForNames(candidates, most) {
    const [named, { scale }] = [[], this.viewport];
    const collide = (a, b) =>
      Math.abs(genes.y[a] - genes.y[b]) * scale < 20 &&
      Math.abs(genes.x[a] - genes.x[b]) * scale <
        4 * (shortName(a).length + shortName(b).length) + 8;
    for (const gene of candidates) {
      if (named.length === most) break;
      if (!named.some((other) => collide(gene, other))) named.push(gene);
    }
    return named;
  }
}
