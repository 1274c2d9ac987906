// Show the text of a chart's `data-tip` elements, under the pointer or by the arrow keys.
(() => {
  const tip = document.body.appendChild(document.createElement("div"));
  tip.id = "tip";
  tip.setAttribute("role", "status");
  let read = null;

  function show(mark) {
    read?.classList.remove("read");
    read = mark;
    tip.textContent = mark?.dataset.tip ?? "";
    if (!mark) return;
    mark.classList.add("read");
    const box = mark.getBoundingClientRect(), own = tip.getBoundingClientRect();
    const width = document.documentElement.clientWidth;
    const left = box.right + 8 + own.width < width ? box.right + 8 : box.left - 8 - own.width;
    const top = left < 4 ? box.top - own.height - 4 : box.top;  // above, if neither side has room
    tip.style.left = `${Math.max(4, left)}px`;
    tip.style.top = `${Math.max(4, Math.min(top, innerHeight - own.height - 4))}px`;
  }

  const point = (event) => show(event.target.closest(".chart [data-tip]"));
  document.addEventListener("pointermove", point);
  document.addEventListener("pointerdown", point);
  document.addEventListener("scroll", () => show(read), true);
  document.addEventListener("focusout", (event) => event.target.contains(read) && show(null));
  document.addEventListener("focusin", ({ target }) => {
    if (target.matches(".chart:focus-visible")) show(target.querySelector("[data-tip]"));
  });
  document.addEventListener("keydown", (event) => {
    if (event.key === "Escape") show(null);
    if (!event.target.matches(".chart") || event.altKey) return;
    const marks = [...event.target.querySelectorAll("[data-tip]")];
    const at = marks.indexOf(read), row = Number(event.target.dataset.columns);
    const next = {
      ArrowLeft: at - 1, ArrowRight: at + 1, ArrowUp: at - row, ArrowDown: at + row,
      Home: 0, End: marks.length - 1,
    }[event.key];
    if (next === undefined) return;
    event.preventDefault();
    show(marks[next] ?? marks[Math.max(at, 0)]);
  });
})();
