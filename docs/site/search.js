// Lists the sections of the manual that hold every word of a query. It matches plain text, so that
// `c_in` and `--loose-names` are found as they are written, and it needs no server.
(() => {
  const input = document.getElementById("mkdocs-search-query");
  const results = document.getElementById("mkdocs-search-results");
  if (!input) return;

  const count = (text, word) => text.toLowerCase().split(word).length - 1;

  // A word counts most in a heading, and a page of the manual comes before the reference.
  function score(section, words) {
    let total = section.location.startsWith("reference/") ? 0 : 3;
    for (const word of words) {
      const points = 10 * count(section.title, word) + Math.min(count(section.text, word), 5);
      if (!points) return 0;
      total += points;
    }
    return total;
  }

  function add(parent, tag, properties) {
    return parent.appendChild(Object.assign(document.createElement(tag), properties));
  }

  function search() {
    const words = input.value.toLowerCase().split(/\s+/).filter(Boolean);
    const pages = new Map(SECTIONS.map((section) => [section.location, section.title]));
    const found = SECTIONS.filter((section) => words.length && section.location.includes("#"))
      .map((section) => ({ ...section, score: score(section, words) }))
      .filter((section) => section.score)
      .sort((first, second) => second.score - first.score);
    results.textContent = found.length || !words.length ? "" : "No section has all of these words.";
    for (const { location, title, text } of found.slice(0, 50)) {
      const article = add(results, "article");
      const page = pages.get(location.split("#")[0]);
      const heading = page === title ? title : `${page}: ${title}`;
      add(add(article, "h3"), "a", { href: location, textContent: heading });
      const from = text.lastIndexOf(" ", text.toLowerCase().indexOf(words[0]) - 80) + 1;
      add(article, "p", { textContent: `${from ? "… " : ""}${text.slice(from, from + 260)} …` });
    }
  }

  input.value = new URLSearchParams(window.location.search).get("q") ?? "";
  add(document.head, "script", {
    src: "search/search_index.js",
    onload() {
      input.addEventListener("input", search);
      search();
    },
  });
})();
