// The verdict on each process, in a tumour and over the cohort. They are those of the table `processes`.

/** In the order of `Verdict` in src/process.rs: a heading, and why. */
const VERDICTS = [
  ["Likely", ""],
  ["Cannot tell", "the evidence is mixed"],
  ["Cannot tell", "only a trace, in a small class"],
  ["Cannot tell", `the fit does not explain this ${words.sample}`],
  [`Too few ${words.count}s to tell`, ""],
  ["Unlikely", ""],
];
const [LIKELY, , TRACE, , , UNLIKELY] = range(VERDICTS.length);

const processes = data.processes.map(({ name, components: members, findings }) => {
  const next = reader(findings);
  const finding = () => {
    const verdict = next();
    const [probability, mean, low, high] = verdict <= TRACE ? range(4).map(() => next() / data.steps.fraction) : [];
    return { verdict, probability, mean, low, high };
  };
  return { name, members, findings: samples.map(finding) };
});

/** A process's signatures that are called in a tumour, class by class. A possible call says so. */
function supportOf(sample, { members }) {
  const called = blocks.flatMap((block) => largestFirst(sample.mean, block)).filter((at) => members.includes(at) && sample.called.has(at));
  return called.map((at) => `${components[at]}${isConfident(sample, at) ? "" : " (possible)"}`).join(", ") || "no single one";
}

/** Certainty is never claimed from a few hundred draws. */
const chanceOf = (probability) => (probability >= 0.995 ? "over 99 %" : roundShare(probability));

function answerRows(sample, [heading, reason], verdict) {
  const findingOf = (process) => process.findings[sample.index];
  const own = processes.filter((process) => findingOf(process).verdict === verdict);
  const lead = (rowspan) => html("td", { class: "verdict", rowspan }, heading, reason ? html("small", {}, reason) : null);
  if (own.length === 0) return verdict === LIKELY ? [html("tr", { class: "likely" }, lead(1), html("td", { colspan: 4 }, "none"))] : [];
  if (verdict > TRACE) return [html("tr", {}, lead(1), html("td", { colspan: 4 }, own.map(({ name }) => name).join("; ")))];
  return own.map((process, at) => {
    const { probability, mean, low, high } = findingOf(process);
    return html(
      "tr",
      { class: verdict === LIKELY ? "likely" : null },
      at === 0 ? lead(own.length) : null,
      html("td", { class: "process" }, process.name),
      html("td", { class: "number" }, chanceOf(probability)),
      html("td", { class: "number" }, `${percentage(mean)} % (${intervalOf(low, high)})`),
      html("td", {}, supportOf(sample, process)),
    );
  });
}

function drawAnswer(sample) {
  const all = counted(sample.total, hasBlocks ? words.count : blocks[0].noun);
  byId("answer-heading").textContent = `${hasBlocks ? "Across classes: what" : "What"} is at work in this ${words.sample}`;
  const [plain, number] = [null, "number"].map((kind) => (text) => html("th", { class: kind }, text));
  const headings = [plain("Verdict"), plain("Process"), number("Probability"), number(`Share of its ${all}`), plain("Signatures called")];
  byId("answer").tHead.replaceChildren(html("tr", {}, headings));
  byId("answer").tBodies[0].replaceChildren(...VERDICTS.flatMap((words, verdict) => answerRows(sample, words, verdict)));
}

function drawProcesses(search) {
  const tally = (process) => {
    const [likely, unlikely] = [LIKELY, UNLIKELY].map((verdict) => process.findings.filter((own) => own.verdict === verdict).length);
    return { process, counts: [likely, samples.length - likely - unlikely, unlikely] };
  };
  const row = ({ process, counts }) => {
    const called = process.members.filter((component) => samples.some((sample) => sample.called.has(component)));
    return html(
      "tr",
      {},
      html("td", {}, html("button", { click: () => search(`${ONLY_LIKELY} ${process.name}`) }, process.name)),
      counts.map((count) => html("td", { class: "number" }, whole(count))),
      html("td", {}, called.map((component) => components[component]).join(", ")),
    );
  };
  const rows = processes.map(tally).filter(({ counts }) => counts[0] > 0).sort((a, b) => b.counts[0] - a.counts[0]).map(row);
  const numbers = ["Likely", "Cannot tell", "Unlikely"].map((text) => html("th", { class: "number" }, text));
  const table = byId("process-table");
  table.tHead.replaceChildren(html("tr", {}, html("th", {}, "Process"), numbers, html("th", {}, "Signatures called")));
  table.tBodies[0].replaceChildren(...(rows.length ? rows : [html("tr", {}, html("td", { colspan: 5 }, `None is likely in any ${words.sample}.`))]));
}

