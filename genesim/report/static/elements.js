// Making the page's elements. Strings always become text, never markup.
"use strict";

const byId = (id) => document.getElementById(id);

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.flat().filter(Boolean));
  return made;
}

/** An element of an SVG picture. Numbers are rounded, and missing attributes are left out. */
function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value === undefined || value === null) continue;
    made.setAttribute(name, typeof value === "number" ? Number(value.toFixed(3)) : value);
  }
  for (const child of children.flat()) if (child) made.append(child);
  return made;
}

function button(className, onclick, ...children) {
  return element("button", { className, onclick }, ...children);
}

const MARK_SIZE = 16;

// The marks of legends and lists, each as a path around the origin and how to paint it.
const CIRCLE = (r) => `M${-r} 0A${r} ${r} 0 0 0 ${r} 0A${r} ${r} 0 0 0 ${-r} 0z`;
const DISC = { d: CIRCLE(7), "fill-opacity": 0.1 };
const MARKS = {
  dot: { d: CIRCLE(4.5) },
  tf: { d: CIRCLE(5), stroke: "#1c2733", "stroke-width": 1.5 },
  disc: DISC,
  "dashed disc": { ...DISC, "stroke-dasharray": "3 2" },
  line: { d: "M-7 0h14", "stroke-width": 3 },
  dashes: { d: "M-7 0h14", "stroke-width": 2, "stroke-dasharray": "6 2" },
  dots: { d: "M-7 0h14", "stroke-width": 2, "stroke-dasharray": "2 2" },
  triangle: { d: "M-7 0h8v-3l5 3l-5 3v-3", "stroke-width": 1.5 },
  dash: { d: "M-7 0h12m0 -5v10", "stroke-width": 2 },
  diamond: { d: "M-7 0h6l4 -2.5l4 2.5l-4 2.5l-4 -2.5", "stroke-width": 1.5 },
  circle: { d: "M-7 0h9a1 1 0 0 0 4 0a1 1 0 0 0 -4 0", "stroke-width": 1.5 },
};

function swatch(mark, colour) {
  const [width, corner] = [MARK_SIZE, -MARK_SIZE / 2];
  const box = { width, height: width, viewBox: [corner, corner, width, width].join(" ") };
  const path = shape("path", { fill: colour, stroke: colour, ...MARKS[mark] });
  return shape("svg", { class: "mark", "aria-hidden": true, ...box }, path);
}

const numberFormat = new Intl.NumberFormat("en");
const formatted = (count) => numberFormat.format(count);

function counted(count, one, many = `${one}s`) {
  return `${formatted(count)} ${count === 1 ? one : many}`;
}

/** A list that builds its items a page at a time, since a hub can have thousands. */
function pagedList(className, items, itemOf, pageSize = 6) {
  const list = element("ul", { className });
  function showFrom(first, count) {
    const added = items.slice(first, first + count).map(itemOf);
    const left = items.length - first - added.length;
    list.append(...added);
    if (left > 0) {
      const showMore = () => {
        more.remove();
        showFrom(first + count, 200)[0]
          .querySelector("button")
          .focus();
      };
      const more = element("li", {}, button("more", showMore, `${formatted(left)} more…`));
      list.append(more);
    }
    return added;
  }
  showFrom(0, pageSize);
  return list;
}
