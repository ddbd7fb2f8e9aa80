// Sorts a table by the column whose heading is pressed. Empty cells stay last.
document.querySelectorAll("thead th").forEach(function (heading) {
  var button = document.createElement("button");
  button.type = "button";
  button.textContent = heading.textContent;
  heading.replaceChildren(button);
  button.addEventListener("click", function () {
    var sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    var isNumber = heading.classList.contains("number");
    var body = heading.closest("table").tBodies[0];
    var text = function (row) { return row.cells[heading.cellIndex].textContent; };
    var number = function (cell) { return parseFloat(cell.replace(/,/g, "")); };
    Array.from(body.rows).sort(function (first, second) {
      var a = text(first), b = text(second);
      if (a === "" || b === "") return (a === "") - (b === "");
      return sign * (isNumber ? number(a) - number(b) : a.localeCompare(b, "en", {numeric: true}));
    }).forEach(function (row) { body.appendChild(row); });
    Array.from(heading.parentNode.cells).forEach(function (cell) {
      cell.removeAttribute("aria-sort");
    });
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  });
});

// Paper cannot be unfolded, so the tables that matter most are opened for printing.
window.addEventListener("beforeprint", function () {
  var closed = document.querySelectorAll("details.printed:not([open])");
  closed.forEach(function (details) { details.open = true; });
  window.addEventListener("afterprint", function () {
    closed.forEach(function (details) { details.open = false; });
  }, {once: true});
});
