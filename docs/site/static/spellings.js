// Two settings that Sphinx's search leaves to a site: how a query is split, and how hits are ranked.
const CLASS_OF = new Map(
  Object.entries({ db: "database", ens: "ensemble", net: "network", run: "run" }),
);

// A call is read as examples spell it: `db.save` is Database.save, and `yeast.evolve` any evolve.
var splitQuery = (query) =>
  query
    .toLowerCase()
    .replace(/\b(\w+)\.(?=[a-z])/, (_, variable) => `${CLASS_OF.get(variable) ?? ""} `)
    .replace("feedforward", "feed-forward")
    .replace(/^(feed.forward|bi-?fan)( loop)?s?$/, "motif") // The page on motifs defines them.
    .replace(/\b(activation|repression)\b/, "$1 sign") // The headings call them signs.
    .match(/[\p{Letter}\p{Number}_]+/gu) ?? [];

// Sphinx ranks alike all pages that have the words, and so would list them by the alphabet.
const WEIGHT_OF = { index: 0.7, model: 0.6, compatibility: 0.1, contributing: 0.1 };

function weightOf(page) {
  const isFlag = document.querySelector("[name=q]").value.startsWith("--");
  if (isFlag && page === "reference/commands") return 100;
  return WEIGHT_OF[page] ?? (page.startsWith("reference/") ? 0 : 0.5);
}

// A heading that is the very query comes first, and a page of the manual before the reference.
document.addEventListener("DOMContentLoaded", () => {
  if (!window.Scorer) return;
  Scorer.score = ([page, , anchor, description, score]) =>
    score + (anchor && !description ? 2 : 0) + weightOf(page);
});
