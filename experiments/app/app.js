// Keep this tab's choices (choices.py), and show the server's answer to the newest of them.
(() => {
  const [main, panel, view, meter, typed, stage, problem, refusal] =
    ["main", "#panel", "#view", "#meter", "#typed", "#stage", "#problem", "#refusal"]
      .map(selector => document.querySelector(selector));
  const links = [...main.querySelectorAll("nav a")], file = meter.elements.meter;
  const tab = crypto.randomUUID();
  const mapControls = new Map();  // by map: its measure, place and year outlive a new answer
  let choices = JSON.parse(document.body.dataset.choices);
  let asked = 0, answered = 0, waiting = 0, changes = Promise.resolve();

  async function post(path, about, form = new FormData()) {
    form.set("choices", JSON.stringify(about));
    const response = await fetch(path, {method: "POST", body: form}).catch(() => {
      throw new Error("The app does not answer. Is it still running? If you edited a file, choose it again.");
    });
    if (response.ok) return response;
    if (response.status === 422) throw new Error(await response.text());
    throw new Error("The app failed. The terminal in which it runs says why.");
  }

  // The answer

  const busy = () => waiting > 0 || answered < asked;

  function showBusy() {
    main.setAttribute("aria-busy", busy());
    stage.textContent = busy() ? stage.textContent || "Running the model…" : "";
  }

  async function followStage() {
    const words = busy() && await fetch("/stage").then(response => response.text(), () => "");
    if (words && busy()) stage.textContent = `${words}…`;
    setTimeout(followStage, 400);
  }

  function draw(html) {
    // Unlike innerHTML, a fragment runs the scripts of the maps.
    view.replaceChildren(document.createRange().createContextualFragment(html));
    for (const map of view.querySelectorAll(".map")) {
      const name = map.closest("figure").id, controls = [...map.querySelectorAll("select, input")];
      mapControls.get(name)?.forEach((value, number) => {
        const control = controls[number], before = control.value;
        control.value = value;
        if (control.selectedIndex < 0) control.value = before;  // this run lacks that measure
      });
      map.addEventListener("input", () => mapControls.set(name, controls.map(one => one.value)));
      map.dispatchEvent(new Event("input"));
    }
  }

  async function ask() {
    const open = links.find(link => link.hash === location.hash) ?? links[0], number = ++asked;
    links.forEach(link => link.setAttribute("aria-current", link === open));
    meter.hidden = open.hash !== "#bill";
    const form = meter.hidden ? new FormData() : new FormData(meter);
    form.set("tab", tab);
    form.set("number", number);
    showBusy();
    let html = "", message = "";
    try {
      if (meter.hidden || file.value && meter.reportValidity()) {
        html = await (await post(`/view/${open.hash.slice(1)}`, choices, form)).text();
      }
    } catch (error) {
      message = error.message;
    }
    if (number < asked) return;
    // After a mistake the old figures stay, faded. Another file's bill would mislead.
    if (!message || !meter.hidden) draw(html);
    problem.textContent = message;
    answered = number;
    showBusy();
  }

  // The settings

  function showValue(slider, value) {
    const figure = Number((value * slider.dataset.factor).toFixed(6));
    slider.parentElement.querySelector("output").value = String(figure).replace("-", "−");
  }

  function drawPanel(html) {
    const focused = panel.contains(document.activeElement) && document.activeElement.name;
    panel.innerHTML = html;
    // A slider rounds to its steps, but its attribute has the setting as it is.
    panel.querySelectorAll("[type=range]").forEach(one => showValue(one, one.defaultValue));
    panel.querySelector(`[name="${focused}"]`)?.focus();
  }

  // Changes are tried in order, and kept if the server takes them. A slider needs no new panel.
  function change(edit, redraw = true) {
    waiting++;
    showBusy();
    return changes = changes.then(async () => {
      const next = structuredClone(choices);
      edit(next);
      try {
        const html = await (await post("/panel", next)).text();
        if (redraw) drawPanel(html);
        choices = next;
        panel.querySelector("[name=reset]").disabled = !next.now.changes.length;
        refusal.textContent = "";
      } catch (error) {
        refusal.textContent = error.message;
        await post("/panel", choices).then(old => old.text()).then(drawPanel, () => {});
        refusal.scrollIntoView({block: "nearest"});
      }
      if (--waiting === 0) ask();
    });
  }

  const assign = assignment => ({now}) => {
    const key = text => text.split("=")[0].trim();
    now.changes = [...now.changes.filter(old => key(old) !== key(assignment)), assignment];
  };

  panel.addEventListener("input", ({target}) => target.type === "range" && showValue(target, target.value));
  panel.addEventListener("change", ({target: {name, type, value, checked}}) => {
    if (name === "start") change(next => next.now = {start: value, changes: []});
    else if (name === "beside") change(next => next.beside = value);
    else change(assign(`${name}=${type === "checkbox" ? checked : value}`), type !== "range");
  });
  panel.addEventListener("click", ({target: {name}}) => {
    if (name === "pin") change(next => Object.assign(next, {pinned: structuredClone(next.now), beside: ""}));
    if (name === "reset") change(next => next.now.changes = []);
  });
  typed.addEventListener("submit", async event => {
    event.preventDefault();
    await change(assign(typed.elements.assignment.value));
    if (!refusal.textContent) typed.reset();  // what is refused stays, to be mended
  });

  async function download({target: button}) {
    button.disabled = true;
    try {
      await changes;
      const response = await post(`/download/${button.dataset.download}`, choices);
      const link = document.createElement("a");
      link.href = URL.createObjectURL(await response.blob());
      link.download = decodeURIComponent(response.headers.get("File-Name"));
      link.click();
    } catch (error) {
      problem.textContent = error.message;
    }
    button.disabled = false;
  }

  document.querySelectorAll("[data-download]").forEach(one => one.addEventListener("click", download));
  file.addEventListener("click", () => file.value = "");  // so that a mended file counts as new
  meter.addEventListener("change", ask);
  meter.addEventListener("submit", event => event.preventDefault());
  addEventListener("hashchange", () => {
    draw("");
    problem.textContent = "";
    ask();
  });
  change(() => {});
  followStage();
})();
