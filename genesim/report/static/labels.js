// Finding room for the names of genes and discs. Places here are in pixels, with y upwards.
"use strict";

const FONT = "11px Helvetica, Arial, sans-serif";
const LABEL_HEIGHT = 14;
const RING_LABEL_HEIGHT = 11.5; // These have no box around them, and so can stand closer.
const LONGEST_LABEL = 22;
const SMALLEST_DISC_NAMED_INSIDE = 9;
const CLEARANCE = 3; // A name keeps further from other circles than from its own.

const ruler = document.createElement("canvas").getContext("2d");

function widthOf(text, font = FONT) {
  ruler.font = font;
  return ruler.measureText(text).width;
}

function shorten(text) {
  const name = text.replace(/\s+/g, " ");
  return name.length > LONGEST_LABEL ? `${name.slice(0, LONGEST_LABEL - 1)}…` : name;
}

const shortName = (gene) => shorten(genes.name[gene]);

/** Places labels in a view, each clear of the earlier ones. */
class Labels {
  constructor(view) {
    Object.assign(this, { view, boxes: [] });
  }

  /** A row of a table of circles, in pixels. */
  circle(table, row, radius = table.radius[row]) {
    const { scale } = this.view;
    return { x: table.x[row] * scale, y: table.y[row] * scale, radius: radius * scale };
  }

  /**
   * Put a text at the first free one of the places that `spotsFor` gives for its half width and
   * half height. It must keep clear of `circles`, except its `own`. Give the label in the map's
   * units, or null.
   */
  place(text, spotsFor, circles = [], own = null) {
    const [across, up, { view }] = [widthOf(text) / 2 + 3, LABEL_HEIGHT / 2, this];
    const isInView = (x, y) => view.includes(x / view.scale, y / view.scale);
    const isFree = ([x, y]) => {
      const meets = (box) =>
        Math.abs(box.x - x) < box.across + across && Math.abs(box.y - y) < 2 * up;
      const covers = (circle) => {
        const [dx, dy] = [Math.abs(circle.x - x) - across, Math.abs(circle.y - y) - up];
        const reach = circle === own ? 0 : circle.radius + CLEARANCE;
        return Math.max(dx, 0) ** 2 + Math.max(dy, 0) ** 2 < reach ** 2;
      };
      const fits = isInView(x - across, y - up) && isInView(x + across, y + up);
      return fits && !this.boxes.some(meets) && !circles.some(covers);
    };
    const [x, y] = spotsFor(across, up).find(isFree) ?? [];
    if (x === undefined) return null;
    this.boxes.push({ x, y, across });
    return { x: x / view.scale, y: y / view.scale, text, angle: 0 };
  }

  /** Put a text above, beside or below a circle, and clear of the others among `circles`. */
  beside(text, own, circles) {
    const [{ x, y }, gap] = [own, own.radius + 1];
    const spots = (across, up) => [
      [x, y + gap + up],
      [x + gap + across, y],
      [x - gap - across, y],
      [x, y - gap - up],
    ];
    return this.place(text, spots, circles, own);
  }
}

const inView = (view, table, rows) =>
  rows.filter((row) => view.includes(table.x[row], table.y[row]));

/** Name the discs, largest first: at the foot of one that is wide enough, and else beside it. */
function nameDiscs(labels, map) {
  const { discs } = map;
  const shown = inView(labels.view, discs, upTo(discs.x.length));
  const circles = shown.map((disc) => labels.circle(discs, disc));
  return upTo(shown.length)
    .sort((a, b) => circles[b].radius - circles[a].radius)
    .slice(0, 400)
    .map((index) => {
      const [text, circle] = [discLabel(map, shown[index]), circles[index]];
      const isWide = circle.radius >= Math.max(SMALLEST_DISC_NAMED_INSIDE, widthOf(text) / 2.6);
      // Further out, the name would lie as near to the disc below as to its own.
      const atFoot = () => [[circle.x, circle.y - Math.max(circle.radius - 5, 10)]];
      return (isWide && labels.place(text, atFoot)) || labels.beside(text, circle, circles);
    })
    .filter(Boolean);
}

/** A disc's name, and how much it holds of its group if that is not all. */
function discLabel(map, disc) {
  const { name, head, size } = map.discs;
  if (head[disc] < 0) return name[disc];
  const share = isPartial(map, disc) ? ` (${size[disc]} of ${sizeOfGroup(head[disc])})` : "";
  return shorten(name[disc]) + share;
}

/**
 * Name, in their order, the genes whose names cover no other gene. The first `forced` names may
 * cover any gene but the very first.
 */
function nameGenes(labels, shown, radiusOf, forced = 0) {
  const circles = shown.map((gene) => labels.circle(genes, gene, radiusOf(gene)));
  return shown
    .map((gene, index) => {
      const [text, circle] = [shortName(gene), circles[index]];
      const isWide = circle.radius >= Math.max(LABEL_HEIGHT, widthOf(text) / 3);
      return (
        (isWide && labels.place(text, () => [[circle.x, circle.y]])) ||
        labels.beside(text, circle, circles) ||
        (index < forced && labels.beside(text, circle, circles.slice(0, 1)))
      );
    })
    .filter(Boolean);
}

/** Name a neighbourhood's centre below it, since the heads of its regulators' links lie above. */
function nameCentre(labels, gene, rim) {
  const { x, y, radius } = labels.circle(genes, gene, rim);
  return [labels.place(shortName(gene), (_, up) => [[x, y - radius - up - 4]])].filter(Boolean);
}

/** Name the genes on a neighbourhood's ring: level if all names fit so, and else like spokes. */
function nameRing(view, ring, radiusOf) {
  const labels = new Labels(view);
  const spokes = ring.map((gene) => {
    const { x, y, radius } = labels.circle(genes, gene, radiusOf(gene));
    return { text: shortName(gene), angle: Math.atan2(y, x), from: Math.hypot(x, y) + radius + 3 };
  });
  const level = ({ text, angle, from }) => {
    const [right, rise] = [Math.cos(angle), Math.sin(angle)];
    return labels.place(text, (across, up) => [[(from + across) * right, (from + up) * rise]]);
  };
  const levelled = spokes.length <= 60 ? spokes.map(level) : [null];
  if (levelled.every(Boolean)) return levelled;
  const named = [];
  for (const spoke of spokes) {
    const apart = ({ angle }) => Math.abs(2 * Math.sin((angle - spoke.angle) / 2)) * spoke.from;
    if (named.every((other) => apart(other) >= RING_LABEL_HEIGHT)) named.push(spoke);
  }
  return named.map(({ text, angle, from }) => {
    const [distance, right] = [(from + widthOf(text) / 2) / view.scale, Math.cos(angle)];
    const upright = right < 0 ? angle + Math.PI : angle;
    return { x: distance * right, y: distance * Math.sin(angle), text, angle: upright };
  });
}
