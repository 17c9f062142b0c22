// Signatures of different classes that go together.

const calledOf = (sample, process) => process.filter((component) => sample.called.has(component));
const spansClasses = (sample, process) => new Set(calledOf(sample, process).map(blockOf)).size > 1;
const namesOf = (process) => process.map((component) => components[component]).join(" + ");

/** The first known cause among its signatures. */
const causeOf = (process) => process.map((component) => causes?.[component]).find((cause) => cause && cause !== "unknown") ?? "unknown";

function drawProcesses() {
  const seen = data.processes.map((process) => [process, samples.filter((sample) => spansClasses(sample, process)).length]);
  const row = ([process, tumours]) =>
    html("tr", {}, html("td", {}, namesOf(process)), html("td", { class: "cause" }, causeOf(process)), html("td", { class: "number" }, whole(tumours)));
  const rows = seen.filter(([, tumours]) => tumours > 0).sort((a, b) => b[1] - a[1]).map(row);
  const table = byId("process-table");
  const headings = [`${capitalised(words.component)}s`, "Proposed cause"].map((text) => html("th", {}, text));
  table.tHead.replaceChildren(html("tr", {}, headings, html("th", { class: "number" }, `Called in two classes or more (${words.sample}s)`)));
  table.tBodies[0].replaceChildren(...(rows.length ? rows : [html("tr", {}, html("td", { colspan: 3 }, "None is called in two classes."))]));
}

/** A sentence on the processes that a sample shows in several classes, if it has any. */
function spanning(sample) {
  const inWords = (process) => `${namesOf(calledOf(sample, process))} (${causeOf(process)})`;
  const found = data.processes.filter((process) => spansClasses(sample, process)).map(inWords);
  return found.length ? [[html("strong", {}, "Across classes. "), `${found.join("; ")}.`]] : [];
}
