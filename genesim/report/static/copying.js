// The buttons that copy a table's code.
"use strict";

const codes = document.querySelectorAll(".code pre");

for (const [index, copy] of document.querySelectorAll(".code .copy").entries()) {
  const [code, label] = [codes[index], copy.textContent];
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
    setTimeout(() => (copy.textContent = label), 2500);
  };
}
