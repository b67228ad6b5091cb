// The buttons that copy a table's code.
"use strict";

for (const copy of document.querySelectorAll(".copy")) {
  const code = copy.parentElement.querySelector("pre");
  copy.onclick = async () => {
    try {
      await navigator.clipboard.writeText(code.textContent);
      copy.textContent = "Copied";
    } catch {
      // A page that is served over plain HTTP has no clipboard.
      code.parentElement.open = true;
      getSelection().selectAllChildren(code);
      copy.textContent = "Press Ctrl+C";
    }
    setTimeout(() => (copy.textContent = "Copy"), 2500);
  };
}
