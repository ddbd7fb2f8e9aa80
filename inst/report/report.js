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
  heading.closest("thead").className = "sortable";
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

// Shows the chosen place's card, and marks its rows.
const showPlace = place => {
  all(".place").forEach(card => { card.hidden = card.dataset.place !== place; });
  all("tr[data-place]").forEach(row => row.classList.toggle("chosen", row.dataset.place === place));
};

// Shows one of the plans that the page holds. Its figures are copied, never computed.
const showBudget = (plan, budget) => {
  const own = selector => all(`[data-plan="${plan}"]${selector}`);
  const source = own("[data-budget]").find(line => line.dataset.budget === budget);
  const cells = source.dataset.cells.split(";").map(row => row.split("|"));
  const bands = source.dataset.bands.split(";");
  const records = own("[data-band]");
  own("[data-columns]").forEach(box => {
    const columns = box.dataset.columns.split(" ");
    box.querySelectorAll("tbody tr").forEach(row => columns.forEach((column, i) => {
      row.cells[i + 1].textContent = cells[row.dataset.row][column];
    }));
  });
  own("[data-column]").forEach(figure => {
    figure.textContent = cells[figure.dataset.row][figure.dataset.column];
  });
  own('[data-shows="band"]').forEach(text => {
    text.textContent = records[bands[text.dataset.row]]?.textContent ?? "";
  });
  own('[data-shows^="size"]').forEach(text => {
    text.textContent = source.dataset[text.dataset.shows];
  });
  own('[data-shows="download"]').forEach(box => {
    box.replaceChildren(source.querySelector("a").parentNode.cloneNode(true));
  });
};

// The address remembers the reader's choices, as in "#place=Ohio&budget-1=4000".
const choosers = all("select");
const keyOf = chooser => chooser.id || "budget-" + chooser.dataset.plan;
const choose = (chooser, value) => {
  if (!Array.from(chooser.options).some(option => option.value === value)) return;
  choosers.filter(twin => keyOf(twin) === keyOf(chooser)).forEach(twin => { twin.value = value; });
  if (chooser.id === "place") showPlace(value); else showBudget(chooser.dataset.plan, value);
};
const remember = () => {
  const changed = choosers.filter(chooser => {
    return chooser.value !== "" && !chooser.selectedOptions[0].defaultSelected;
  });
  const choices = new URLSearchParams(Object.fromEntries(changed.map(x => [keyOf(x), x.value])));
  if (changed.length > 0 || location.hash.includes("=")) {
    history.replaceState(null, "", "#" + choices);
  }
};
const follow = () => {
  const choices = new URLSearchParams(location.hash.slice(1));
  choosers.forEach(chooser => choose(chooser, choices.get(keyOf(chooser)) ?? chooser.value));
};
choosers.forEach(chooser => {
  chooser.autocomplete = "off";
  chooser.addEventListener("change", () => {
    choose(chooser, chooser.value);
    remember();
  });
  chooser.closest("label").hidden = false;
});
follow();
// A link to a section takes the place of the choices in the address, so they are put back.
addEventListener("hashchange", () => {
  follow();
  remember();
});
all(".budgets").forEach(list => { list.hidden = true; });

// A page may be read long after it was made.
const showOn = now => {
  const hasPassed = day => now > new Date(day + "T23:59:59");
  all("[data-after]").forEach(notice => { notice.hidden = !hasPassed(notice.dataset.after); });
  all("[data-until]").forEach(advice => { advice.hidden = hasPassed(advice.dataset.until); });
};
showOn(new Date());
// So may a tab that was left open.
document.addEventListener("visibilitychange", () => showOn(new Date()));

// A date that is broken over two lines is hard to read.
all("p, h3").forEach(block => Array.from(block.childNodes).forEach(node => {
  const parts = node.nodeType === Node.TEXT_NODE ? node.data.split(/(\d{4}-\d\d-\d\d)/) : [];
  if (parts.length < 2) return;
  node.replaceWith(...parts.map((text, i) => {
    return i % 2 === 0 ? text : Object.assign(document.createElement("time"), {textContent: text});
  }));
}));

// Paper cannot be unfolded.
addEventListener("beforeprint", () => {
  const closed = all("details:not([open])");
  closed.forEach(details => { details.open = true; });
  addEventListener("afterprint", () => {
    closed.forEach(details => { details.open = false; });
  }, {once: true});
});
