// The map as a figure in SVG: the plot's layers, under a title and over the legend.
"use strict";

const FIGURE_WIDTH = 1100; // A larger figure than the map on the screen has room for more names.
const LARGEST_RING = 1200;
const [TITLE_FONT, LEGEND_FONT] = ["bold 16px", "13px"].map((size) => FONT.replace("11px", size));
const [PADDING, LINE_HEIGHT] = [14, 20];

// The heads of links, as paths of size 1 that point up.
const HEADS = {
  triangle: "M0 -0.58L0.5 0.29H-0.5z",
  dash: "M-0.5 0h1",
  diamond: "M0 -0.5L0.33 0L0 0.5L-0.33 0z",
  circle: CIRCLE(0.5),
};

/** A surface that keeps what is drawn on it, and turns that into the shapes of an SVG. */
class Paper {
  constructor(plot, view) {
    Object.assign(this, { plot, view, filled: new Map(), density: 1.5 });
  }

  fill(name, columns, look = {}) {
    this.filled.set(name, { columns, look });
  }

  count(...layers) {
    return layers.reduce((sum, name) => sum + this.filled.get(name).columns.x.length, 0);
  }

  /** A group for each layer, which a drawing program lets one select and restyle as a whole. */
  get shapes() {
    return this.plot.renderers.map(({ name, glyph }) => {
      const { columns, look } = this.filled.get(name);
      const rows = upTo(Object.values(columns)[0].length).flatMap((row) => {
        // A glyph's property names a column, holds a value, or is that value.
        const get = (property, at = row) => {
          const setting = look[property] ?? glyph[property];
          if (setting?.field) return columns[setting.field][at];
          return setting?.value === undefined ? setting : setting.value;
        };
        return this[glyph.type](get, row) ?? [];
      });
      return rows.length > 0 && shape("g", { id: name.replace(/\W+/g, "-") }, rows);
    });
  }

  /** A place on the map, in the figure's pixels. */
  pixel(x, y) {
    const { view } = this;
    return [(x - view.x.start) * view.scale, (view.y.end - y) * view.scale];
  }

  stroke(get) {
    return {
      stroke: get("line_color"),
      "stroke-width": get("line_width"),
      "stroke-opacity": get("line_alpha") < 1 ? get("line_alpha") : null,
      "stroke-dasharray": get("line_dash").join(" ") || null,
    };
  }

  paint(get) {
    const opacity = get("fill_alpha") < 1 ? get("fill_alpha") : null;
    return { fill: get("fill_color"), "fill-opacity": opacity, ...this.stroke(get) };
  }

  line(from, to, get) {
    const [[x1, y1], [x2, y2]] = [this.pixel(...from), this.pixel(...to)];
    return shape("line", { x1, y1, x2, y2, ...this.stroke(get) });
  }

  // The methods below are named for Bokeh's glyphs. Each gives the shapes of one row.

  Line(get, row) {
    const [from, to] = [row, row + 1].map((at) => [get("x", at), get("y", at)]);
    return Number.isFinite(from[0] + to[0]) ? this.line(from, to, get) : null;
  }

  Segment(get) {
    return this.line([get("x0"), get("y0")], [get("x1"), get("y1")], get);
  }

  Circle(get) {
    const [cx, cy] = this.pixel(get("x"), get("y"));
    return shape("circle", { cx, cy, r: get("radius") * this.view.scale, ...this.paint(get) });
  }

  Arc(get) {
    const [radius, start, end] = ["radius", "start_angle", "end_angle"].map((name) => get(name));
    const at = (angle) =>
      this.pixel(get("x") + radius * Math.cos(angle), get("y") + radius * Math.sin(angle));
    const size = radius * this.view.scale;
    const d = `M${at(start)}A${size} ${size} 0 ${+(end - start > Math.PI)} 0 ${at(end)}`;
    return shape("path", { d, fill: "none", ...this.stroke(get) });
  }

  Quad(get) {
    return shape("rect", { width: this.view.width, height: this.view.height, ...this.paint(get) });
  }

  Scatter(get) {
    const transform = `${this.turnedAt(get)} scale(${get("size")})`;
    const look = { ...this.paint(get), "stroke-width": get("line_width") / get("size") };
    return shape("path", { d: HEADS[get("marker")], transform, ...look });
  }

  Text(get) {
    const [width, height] = [widthOf(get("text")) + 6, LABEL_HEIGHT];
    const box = { x: -width / 2, y: -height / 2, width, height, rx: 4, fill: "white" };
    const background =
      get("background_fill_color") &&
      shape("rect", { ...box, "fill-opacity": get("background_fill_alpha") });
    const name = writing(get("text"), FONT, { y: 4, "text-anchor": "middle" });
    return shape("g", { transform: this.turnedAt(get) }, background, name);
  }

  turnedAt(get) {
    const [x, y] = this.pixel(get("x"), get("y"));
    const [across, down, degrees] = [x, y, (-180 * get("angle")) / Math.PI].map((n) =>
      n.toFixed(1),
    );
    return `translate(${across} ${down}) rotate(${degrees})`;
  }
}

/** A text, without the control characters that XML cannot hold. */
function writing(text, font, place) {
  const [, weight, size, family] = font.match(/^(bold )?(\d+)px (.*)/);
  const look = { "font-weight": weight?.trim(), "font-size": size, "font-family": family };
  const legal = text.replace(/[\p{Control}\p{Surrogate}\uFFFE\uFFFF]/gu, " ");
  return shape("text", { ...place, ...look, fill: colours.ink }, legal);
}

/** Break a text between words into lines that are no wider than `width`. */
function wrapped(text, font, width) {
  const lines = [];
  for (const word of text.split(/\s+/).filter(Boolean)) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length && widthOf(longer, font) <= width) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

/** Set out a legend's items in lines, from `top` down. Give their shapes and where they end. */
function setOut(items, font, width, top) {
  let [x, y, shapes] = [Infinity, top, []];
  for (const { mark, colour, text } of items) {
    const indent = mark ? MARK_SIZE + 4 : 0;
    wrapped(text, font, width - 2 * PADDING - indent).forEach((line, index) => {
      const length = indent + widthOf(line, font);
      if (!mark || x + length > width - PADDING) [x, y] = [PADDING, y + LINE_HEIGHT];
      const place = { transform: `translate(${x + MARK_SIZE / 2} ${y - 4.5})` };
      if (mark && !index) shapes.push(shape("g", place, swatch(mark, colour).firstChild));
      shapes.push(writing(line, font, { x: x + indent, y }));
      x += length + 18;
    });
  }
  return { shapes, bottom: y + PADDING };
}

/** What a state shows, in the words of a title, without the run's name. */
function subjectOf({ chosen, centre, map, step, signs }) {
  let subject = map === paralogMap ? "paralog groups" : "";
  if (chosen) {
    const { gene, link, group } = chosen;
    subject = genes.name[gene] ?? paralogs.name[group] ?? pairOf(link);
  }
  if (centre !== null) subject = `${genes.name[centre]} neighbourhood`;
  const when = content.runStep > 0 && `step ${formatted(step)}`;
  return [subject, signs && signFilterName(signs), when].filter(Boolean);
}

/** The view that is on the screen, but larger. A whole ring gets the size that its names need. */
function viewForFigure(viewport, { centre }) {
  const { x, margin } = viewport.extent;
  if (centre === null || viewport.scale > 1.01 * viewport.fittingScale) {
    const { width, height } = viewport;
    const factor = Math.max(1, FIGURE_WIDTH / width);
    return new View(
      viewport.x,
      viewport.y,
      Math.round(factor * width),
      Math.round(factor * height),
    );
  }
  const ring = Math.min(
    Math.max(480, (x.length * (RING_LABEL_HEIGHT + 1)) / ROOM_ON_RING),
    2 * LARGEST_RING,
  );
  const side = Math.round(ring + 2 * (margin + PADDING));
  const half = (x.length * side) / ring / 2;
  return new View({ start: -half, end: half }, { start: -half, end: half }, side, side);
}

function drawFigure(plot, viewport, state) {
  const view = viewForFigure(viewport, state);
  const [paper, { width }, shown] = [new Paper(plot, view), view, shownIn(state)];
  new Drawing(paper, view).show({ ...state, moving: false });

  const title = [content.run, ...subjectOf(state)].join(" · ");
  const head = setOut([{ text: title }], TITLE_FONT, width, 4);
  const selected = highlightOf(state).named.length;
  const named = paper.count("gene names", "ring names");
  const remarks = [
    `${counted(shown.genes.length, "gene")} and ${counted(shown.links.length, "link")}`,
    inView(view, genes, shown.genes).length < shown.genes.length && ", of which a part is in view",
    named < selected &&
      `. ${formatted(named)} of the ${formatted(selected)} selected genes are named`,
    ".",
  ];
  const caveats = [...document.querySelectorAll(".caveat")].map((notice) => notice.textContent);
  const sentences = [remarks.filter(Boolean).join(""), ...caveats].map((text) => ({ text }));
  const legend = [...legendOf(state), ...sentences];
  const foot = setOut(legend, LEGEND_FONT, width, head.bottom + view.height);
  const height = foot.bottom;
  return shape(
    "svg",
    { width, height, viewBox: `0 0 ${width} ${height}` },
    shape("rect", { width, height, fill: "white" }),
    shape("g", { id: "title" }, head.shapes),
    shape("svg", { id: "map", y: head.bottom, width, height: view.height }, paper.shapes),
    shape("g", { id: "legend" }, foot.shapes),
  );
}
