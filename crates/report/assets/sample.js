// The chosen sample: its spectrum, and its exposures with their intervals.

/** An absent component is still listed if its interval reaches this share. */
const LISTED_FROM = 0.02;
const MOST_ABSENT_LISTED = hasBlocks ? 2 : 6;
const MOST_LISTED = 15;

function listedComponents(sample, block, showAll) {
  const all = largestFirst(sample.mean, block);
  const present = [isConfident, isPossible].flatMap((keep) => all.filter((component) => keep(sample, component)));
  const rest = all.filter((component) => !sample.called.has(component));
  if (showAll) return [...present, ...rest];
  const notable = rest.filter((component) => sample.high[component] >= LISTED_FROM);
  return [...present, ...notable.slice(0, hasCalls ? MOST_ABSENT_LISTED : MOST_LISTED)];
}

const briefOf = (component) => (briefs[component] ? html("span", { class: "brief" }, briefs[component]) : null);

function exposureRow(sample, component, ticks, along) {
  const [mean, low, high] = [sample.mean, sample.low, sample.high].map((values) => values[component]);
  const isAbsent = hasCalls && !sample.called.has(component);
  const standing = isAbsent ? "absent" : isConfident(sample, component) ? "confident" : "possible";
  const colour = colours[component];
  const track = html(
    "div",
    { class: "track" },
    ticks.map((tick) => html("span", { class: "rule", style: { left: along(tick) } })),
    html("span", { class: "interval", style: { left: along(low), width: along(high - low), background: colour } }),
    html("span", { class: "mean", style: { left: along(mean), borderColor: colour, background: isAbsent ? "white" : colour } }),
  );
  const number = (text) => html("td", { class: "number" }, text);
  const call = () => [
    number(sample.probability[component].toFixed(3)),
    html("td", { class: "call" }, isAbsent ? "not called" : standing),
    number(whole(sample.called.get(component) ?? 0)),
  ];
  return html(
    "tr",
    { class: hasCalls ? standing : null },
    html("td", {}, swatch(colour), components[component], briefOf(component), farFlag(component)),
    causeCell(component),
    html("td", { class: "range" }, track),
    number(`${percentage(mean)} %`),
    number(intervalOf(low, high)),
    hasCalls ? call() : null,
  );
}

function drawExposures(sample, showAll) {
  const top = Math.min(1, 1.05 * Math.max(0.05, ...sample.high, ...sample.mean));
  const along = (fraction) => `${(100 * fraction) / top}%`;
  const ticks = ticksUpTo(top, 4);
  const labels = ticks.map((tick) => html("span", { class: "tick", style: { left: along(tick) } }, `${whole(100 * tick)} %`));
  const number = (text) => html("th", { class: "number" }, text);
  const headings = html(
    "tr",
    {},
    html("th", {}, capitalised(words.component)),
    causeHeading(),
    html("th", { class: "range" }, html("div", { class: "track" }, labels)),
    number("Mean share"),
    number("95 % interval"),
    hasCalls ? [number("P(present)"), html("th", {}, "Call"), number(`${capitalised(words.count)}s`)] : null,
  );
  const table = byId("exposures");
  table.tHead.replaceChildren(headings);
  const blockHeading = (block) => `${block.name}: shares of ${counted(block.totals[sample.index], block.noun)}`;
  const rows = (block) => [
    ...(hasBlocks ? [html("tr", { class: "block" }, html("th", { colspan: headings.cells.length }, blockHeading(block)))] : []),
    ...listedComponents(sample, block, showAll).map((component) => exposureRow(sample, component, ticks, along)),
  ];
  const isShown = (block) => !(hasBlocks && hasCalls) || block.totals[sample.index] > 0;
  table.tBodies[0].replaceChildren(...blocks.filter(isShown).flatMap(rows));
}

function drawSkipped(sample) {
  const items = data.skipped.flatMap(([reason, remedy, counts]) =>
    counts.filter(([name]) => name === sample.name).map(([, count]) => `Left out because ${reason}: ${counted(count, "variant")}. ${remedy}`),
  );
  byId("sample-skipped").replaceChildren(...items.map((item) => html("li", {}, item)));
}

function drawSample(sample, showAll) {
  byId("sample-name").textContent = sample.name;
  const totals = hasCalls ? blocks.map((block) => counted(block.totals[sample.index], block.noun)) : [counted(sample.total, words.count)];
  const facts = [listed(totals)];
  if (sample.total === 0) facts.push("so these shares are only what the model expects of any " + words.sample);
  else if (hasSpectra && !hasBlocks && similarity(sample, blocks[0]) > 0) {
    facts.push(`cosine similarity of observed and fitted ${similarity(sample, blocks[0]).toFixed(3)}`);
  }
  byId("sample-facts").textContent = `${facts.join(", ")}.`;
  byId("sample-flags").replaceChildren(...explainedFlags(sample.flags));
  byId("show-all-label").textContent = `Show all ${counted(components.length, words.component)}`;
  if (byId("answer")) drawAnswer(sample);
  if (hasCalls) drawFinding(sample);
  drawSpectrum(sample);
  drawExposures(sample, showAll);
  drawSkipped(sample);
}

