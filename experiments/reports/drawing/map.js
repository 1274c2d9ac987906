// Colour the map that holds this script, for the chosen measure and year.
(root => {
  const {measures, centres, colours, grey} = JSON.parse(root.dataset.map);
  const [measureList, placeList, slider, svg] = root.querySelectorAll("select, input, svg");
  const paths = [...svg.querySelectorAll("g path")], ends = root.querySelectorAll(".ends span");
  const names = Object.fromEntries([...placeList.options].map(one => [one.value, one.text]));

  function show() {
    const {label, low, high, decimals, values} = measures[measureList.selectedIndex];
    const digits = {minimumFractionDigits: decimals, maximumFractionDigits: decimals};
    const written = x => x === null ? "no figure" : x.toLocaleString("en", digits);
    const figures = values[slider.value - slider.min].map(x => x && x / 10 ** decimals);
    figures.forEach((x, place) => {
      const position = Math.min(Math.max((x - low) / (high - low) || 0, 0), 1);
      const colour = colours[Math.round(position * (colours.length - 1))];
      paths[place].style.fill = x === null ? grey : colour;
      paths[place].dataset.tip = `${names[place]}\n${written(x)}`;
    });
    const known = figures.filter(x => x !== null), place = placeList.value;
    const [least, most] = [Math.min(...known), Math.max(...known)];
    const named = x => `${written(x)} in ${names[figures.indexOf(x)]}`;
    let reading = `${label} in ${slider.value}: `;
    if (place) reading = `${names[place]}, ${slider.value}. ${label}: ${written(figures[place])}`;
    else if (least < most) reading += `from ${named(least)} to ${named(most)}`;
    else reading += known.length ? `${written(least)} everywhere` : written(null);
    root.querySelector(".reading").textContent = reading;
    root.querySelector(".year").textContent = slider.value;
    root.querySelector(".picked").setAttribute("d", place && paths[place].getAttribute("d"));
    ends[0].textContent = written(low);
    ends[1].textContent = `${written(high)} or more`;
  }

  function pick(place) {
    placeList.value = place < 0 ? "" : place;
    show();
  }

  // The nearest place that way. Distance to the side counts double.
  function nextPlace([right, down]) {
    const {width, height} = svg.viewBox.baseVal;
    const [x, y] = centres[placeList.value] ?? [width / 2, height / 2];
    const distances = centres.map(([toX, toY]) => {
      const ahead = (toX - x) * right + (toY - y) * down, aside = (toX - x) * down - (toY - y) * right;
      return ahead > 0 ? Math.hypot(ahead, 2 * aside) : Infinity;
    });
    const nearest = Math.min(...distances);
    return nearest < Infinity ? distances.indexOf(nearest) : placeList.value;
  }

  const ways = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1]};
  svg.addEventListener("keydown", event => {
    if (event.key === "Escape") pick(-1);
    if (!(event.key in ways)) return;
    event.preventDefault();
    pick(nextPlace(ways[event.key]));
  });
  // A place stays picked when the pointer leaves, so that the slider can follow it.
  svg.addEventListener("pointerover", ({target}) => paths.includes(target) && pick(paths.indexOf(target)));
  svg.addEventListener("click", ({target}) => pick(paths.indexOf(target)));
  root.addEventListener("input", show);
  // A browser may restore the controls as the page loads.
  if (document.readyState !== "complete") addEventListener("pageshow", show);
  show();
})(document.currentScript.parentElement);
