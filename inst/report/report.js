"use strict";
const all = selector => Array.from(document.querySelectorAll(selector));

// Sorts a table by the column whose heading is pressed. Empty cells stay last.
all("thead th").forEach(heading => {
  const button = document.createElement("button");
  button.type = "button";
  button.textContent = heading.textContent;
  button.className = "on-screen";
  // On paper the heading is plain text, which can be repeated on each sheet.
  const plain = document.createElement("span");
  plain.className = "on-paper";
  plain.dataset.text = heading.textContent;
  heading.replaceChildren(button, plain);
  button.addEventListener("click", () => {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    const isNumber = heading.classList.contains("number");
    const body = heading.closest("table").tBodies[0];
    const text = row => row.cells[heading.cellIndex].textContent;
    const number = cell => parseFloat(cell.replace(/^[^-\d]*|,/g, "")) +
      0.5 * (cell.startsWith(">") - cell.startsWith("<"));
    Array.from(body.rows).sort((first, second) => {
      const a = text(first), b = text(second);
      if (a === "" || b === "") return (a === "") - (b === "");
      return sign * (isNumber ? number(a) - number(b) : a.localeCompare(b, "en", {numeric: true}));
    }).forEach(row => body.appendChild(row));
    Array.from(heading.parentNode.cells).forEach(cell => cell.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  });
});

// A table that fits the window scrolls with the page. A wider one scrolls in a box of its own.
const fitting = new ResizeObserver(entries => entries.forEach(entry => {
  const box = entry.target;
  box.classList.toggle("fits", box.firstElementChild.offsetWidth <= box.offsetWidth);
}));
all(".scroll").forEach(box => fitting.observe(box));

// Shows the chosen place's figures, and marks its rows. The address remembers the choice.
all("#place").forEach(chooser => {
  const show = () => {
    all(".place").forEach(card => { card.hidden = card.dataset.place !== chooser.value; });
    all("tr[data-place]").forEach(row => {
      row.classList.toggle("chosen", row.dataset.place === chooser.value);
    });
  };
  const follow = () => {
    const place = new URLSearchParams(location.hash.slice(1)).get("place");
    if (place !== null) chooser.value = place;
    if (chooser.selectedIndex < 0) chooser.selectedIndex = 0;
    show();
  };
  chooser.addEventListener("change", () => {
    show();
    location.replace("#" + new URLSearchParams({place: chooser.value}));
  });
  addEventListener("hashchange", follow);
  chooser.closest("label").hidden = false;
  follow();
});

// A page may be read long after it was made.
all("[data-after]").forEach(notice => {
  notice.hidden = new Date() <= new Date(notice.dataset.after + "T23:59:59");
});

// Paper cannot be unfolded.
addEventListener("beforeprint", () => {
  const closed = all("details:not([open])");
  closed.forEach(details => { details.open = true; });
  addEventListener("afterprint", () => {
    closed.forEach(details => { details.open = false; });
  }, {once: true});
});
