// Making the page's elements. Strings always become text, never markup.
"use strict";

const byId = (id) => document.getElementById(id);

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.flat().filter(Boolean));
  return made;
}

function button(className, onclick, ...children) {
  return element("button", { className, onclick }, ...children);
}

function swatch(shape, colour) {
  const made = element("span", { className: `swatch ${shape}` });
  if (colour) made.style.setProperty("--swatch", colour);
  return made;
}

const numberFormat = new Intl.NumberFormat("en");
const formatted = (count) => numberFormat.format(count);

function counted(count, one, many = `${one}s`) {
  return `${formatted(count)} ${count === 1 ? one : many}`;
}

/** A list that builds its items a page at a time, since a hub can have thousands. */
function pagedList(className, items, itemOf, pageSize) {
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
