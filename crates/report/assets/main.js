// The page's view, and what changes it. The controls and the address are both drawn from the view, so they always agree.

const view = { ...FIRST_VIEW, shown: samples };
const hasTable = byId("samples") !== null;

/** Filters and sorts. With `mayDrop`, a chosen sample that no longer passes gives way to the first that does. */
function arrange(mayDrop) {
  view.shown = filteredSamples(view);
  if (view.chosen === null || (mayDrop && !view.shown.includes(view.chosen))) view.chosen = view.shown[0] ?? null;
  view.page = Math.min(view.page, Math.max(0, Math.ceil(view.shown.length / PAGE_SIZE) - 1));
}

function drawControls() {
  if (byId("search").value !== view.search) byId("search").value = view.search;
  [byId("component").value, byId("flagged").checked] = [view.component ?? "", view.flagged];
  if (hasBlocks) byId("block").value = blocks.indexOf(view.block);
  if (byId("group")) byId("group").value = view.group ? sheetColumns.indexOf(view.group) : "";
}

function draw() {
  byId("sample").hidden = view.chosen === null;
  byId("show-all").checked = view.showAll;
  if (view.chosen) drawSample(view.chosen, view.showAll);
  if (!hasTable) return;
  // Redrawing replaces the table's buttons, so the keyboard's place is put back.
  const { id } = document.activeElement;
  const wasOnRow = byId("sample-table").tBodies[0].contains(document.activeElement);
  drawControls();
  drawLegend(view.block, focusOn);
  drawStack(view);
  drawTable(view, { sort, choose });
  (wasOnRow ? document.querySelector(".chosen button") : byId(id))?.focus({ preventScroll: true });
}

function change(parts, { isStep = false, mayDrop = false } = {}) {
  Object.assign(view, parts);
  byId("lost").hidden = true;
  arrange(mayDrop);
  draw();
  remember(view, isStep);
}

const refilter = (parts, isStep = false) => change({ page: 0, at: "samples", ...parts }, { isStep, mayDrop: true });

function goTo(id) {
  document.querySelector(".target")?.classList.remove("target");
  byId(id)?.classList.add("target");
  byId(id === "sample" && !byId("lost").hidden ? "lost" : id)?.scrollIntoView();
}

function choose(sample, parts = {}) {
  const page = Math.floor(filteredSamples({ ...view, ...parts }).indexOf(sample) / PAGE_SIZE);
  change({ ...parts, chosen: sample, page, at: "sample" }, { isStep: true });
  goTo("sample");
}

const sort = (column) => refilter({ sortColumn: column, reversed: column === view.sortColumn && !view.reversed });
const focused = (component) => ({ focus: component, sortColumn: component === null ? "main" : "focus", reversed: false });
const focusOn = (component) => refilter({ ...focused(component), block: blockOf(component), at: "cohort" });
const NO_FILTER = { search: "", flagged: false, component: null };

function showAddress() {
  const { view: asked, unknown } = viewAt(location.hash);
  Object.assign(view, asked);
  arrange(false);
  draw();
  byId("lost").hidden = unknown.length === 0;
  byId("lost").textContent = `The address names ${listed(unknown.map((name) => `“${name}”`))}, which this report does not have. Below is another view.`;
  // After Back or a reload, the browser puts the page where it was.
  if (history.state?.isKnown) return;
  if (view.at) goTo(view.at);
  if (location.hash && unknown.length === 0) remember(view, false);
}

function setUpTable() {
  const on = (id, event, act) => byId(id)?.addEventListener(event, (happened) => act(happened.target, happened));
  on("search", "input", ({ value }) => refilter({ search: value }));
  on("flagged", "change", ({ checked }) => refilter({ flagged: checked }));
  on("component", "change", ({ value }) => {
    const component = value === "" ? null : Number(value);
    refilter({ component, ...focused(component), block: component === null ? view.block : blockOf(component) });
  });
  on("block", "change", ({ value }) => refilter({ block: blocks[value], ...focused(null), at: "cohort" }));
  on("group", "change", ({ value }) => {
    refilter({ group: sheetColumns[value] ?? null, ...(view.sortColumn === "group" ? focused(null) : {}), at: "cohort" });
  });
  on("previous", "click", () => change({ page: view.page - 1, at: "samples" }));
  on("next", "click", () => change({ page: view.page + 1, at: "samples" }));
  on("stack", "mousemove", (_, event) => drawReadout(sampleUnder(event, view.shown), view.block));
  on("stack", "mouseleave", () => drawReadout(null));
  on("stack", "click", (_, event) => sampleUnder(event, view.shown) && choose(sampleUnder(event, view.shown)));

  const options = (all) => all.map(({ name }, value) => html("option", { value }, name));
  byId("block")?.replaceChildren(...options(blocks));
  byId("group")?.replaceChildren(html("option", { value: "" }, "nothing"), ...options(sheetColumns));
  drawFilters();
  const showTable = (parts) => {
    refilter({ ...NO_FILTER, ...parts }, true);
    goTo("samples");
  };
  if (byId("processes")) drawProcesses((search) => showTable({ search }));
  if (hasCalls) drawSignatures((component) => showTable({ component, ...focused(component), block: blockOf(component) }));
}

for (const button of document.querySelectorAll(".card button")) {
  const sample = samples.find(({ name }) => name === button.value);
  button.disabled = sample === undefined;
  button.addEventListener("click", () => choose(sample, NO_FILTER));
}

// A plain link within the page would replace the view in the address.
for (const link of document.querySelectorAll('a[href^="#"]')) {
  link.addEventListener("click", (event) => {
    event.preventDefault();
    view.at = link.hash.slice(1);
    remember(view, true);
    goTo(view.at);
  });
}

byId("show-all").addEventListener("change", ({ target }) => change({ showAll: target.checked, at: "sample" }));
byId("print").addEventListener("click", () => printSample(view.chosen));
addEventListener("popstate", showAddress);

if (hasTable) setUpTable();
if (adaptations.size > 0) drawAdapted();
showAddress();
