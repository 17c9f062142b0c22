// The cohort's stacked shares, under a strip of totals. Where there are more samples than
// pixels, a column is the mean of its samples.

const STACK = { left: 64, right: 1200, totalsTop: 20, totalsHeight: 50, top: 96, height: 216, widestBar: 56, groupRoom: 24 };

/** A small cohort has its names under the bars. */
const MOST_NAMED = 80;
const LONGEST_NAME = 26;
const stackName = ({ name }) => ([...name].length > LONGEST_NAME ? `…${[...name].slice(1 - LONGEST_NAME).join("")}` : name);
const nameRoom = samples.length > MOST_NAMED ? 0 : 6.6 * Math.max(...samples.map((sample) => stackName(sample).length));

const stackWidth = (shown) => Math.max(1, Math.min(STACK.right - STACK.left, STACK.widestBar * shown.length));

/** An area from `bottom` up to the top of each column. */
function stepsPath(tops, width, bottom, fill) {
  const steps = tops.map((top, column) => `V${top.toFixed(1)}H${(STACK.left + ((column + 1) * width) / tops.length).toFixed(1)}`);
  return svg("path", { d: `M${STACK.left} ${bottom}${steps.join("")}V${bottom}z`, fill });
}

function stackBars(shown, layers, { totals }, decades) {
  const { totalsTop, totalsHeight, top, height } = STACK;
  const width = stackWidth(shown);
  const count = Math.min(shown.length, Math.floor(width));
  const columns = range(count).map((at) => shown.slice(...[at, at + 1].map((edge) => Math.floor((edge * shown.length) / count))));
  const means = (value) => columns.map((column) => sumOf(column.map(value)) / column.length);
  const logTotals = means((sample) => Math.log10(Math.max(1, totals[sample.index])));
  const base = totalsTop + totalsHeight;
  const area = (shares, fill) => stepsPath(shares.map((share) => top + height * (1 - Math.min(1, share))), width, top + height, fill);
  // Each layer is filled down to the base, the tallest first, so that no seam shows between two.
  let below = columns.map(() => 0);
  const areas = layers.map((component) => {
    below = means((sample) => sample.activities[component]).map((share, column) => below[column] + share);
    return area(below, colours[component]);
  });
  const gaps = width / count < 6 ? [] : range(count).map((column) => `M${STACK.left + (column * width) / count} ${totalsTop}V${top + height}`);
  return [
    stepsPath(logTotals.map((total) => base - (totalsHeight * total) / decades), width, base, "#7b8794"),
    area(means((sample) => Number(!data.followsCalls || totals[sample.index] > 0)), otherColour),
    ...areas.reverse(),
    svg("path", { d: gaps.join(""), stroke: "white" }),
  ];
}

function stackAxes(decades, { noun }) {
  const tick = (y, text) => label({ x: STACK.left - 6, y: y + 4, "text-anchor": "end" }, text);
  const power = (power) => (10 ** power).toLocaleString("en", { notation: "compact" });
  return [
    label({ x: STACK.left, y: STACK.totalsTop - 6 }, `${capitalised(noun)}s (log scale)`),
    label({ x: STACK.left, y: STACK.top - 6 }, `Share of ${hasCalls ? `${noun}s` : words.whole}`),
    ...[0, decades / 2, decades].map((at) => tick(STACK.totalsTop + STACK.totalsHeight * (1 - at / decades), power(at))),
    ...[0, 25, 50, 75, 100].map((share) => tick(STACK.top + STACK.height * (1 - share / 100), `${share} %`)),
  ];
}

/** Names each group above its bars, as far as there is room. */
function stackGroups(runs, pitch) {
  return runs.flatMap(({ start, end, label: name }) => {
    const [x, fitting, letters] = [STACK.left + start * pitch, Math.floor(((end - start) * pitch - 8) / 7), [...name]];
    if (fitting < 0) return [];
    const text = letters.length > fitting ? `${letters.slice(0, fitting - 1).join("")}…` : name;
    return [
      svg("path", { d: `M${x} -20v16`, stroke: "#1f2933" }),
      start > 0 ? svg("path", { d: `M${x} ${STACK.totalsTop}V${STACK.top + STACK.height}`, stroke: "white", "stroke-width": 3 }) : null,
      fitting > 1 ? label({ x: x + 4, y: -8, fill: "#1f2933", "font-size": 12, "font-weight": "bold" }, text) : null,
    ];
  });
}

function stackNames(shown, pitch) {
  const place = (at) => ({ x: -(STACK.top + STACK.height + 16), y: STACK.left + (at + 0.5) * pitch + 4, transform: "rotate(-90)" });
  return shown.map((sample, at) => label({ ...place(at), "text-anchor": "end", fill: "#1f2933" }, stackName(sample)));
}

/** How many components of a block share the grey layer. */
const unstacked = (block) => block.components.filter((component) => !block.stacked.includes(component) && cohortShares[component] > 0).length;
const legendText = (component) => `${briefs[component]} ${percentage(cohortShares[component])} %`.trim();

function drawStack({ shown, chosen, focus, block, group }) {
  // The component in focus lies at the bottom, where it is easiest to read.
  const layers = focus === null ? block.stacked : [focus, ...block.stacked.filter((component) => component !== focus)];
  const largestTotal = shown.reduce((most, sample) => Math.max(most, block.totals[sample.index]), 10);
  const [decades, pitch] = [2 * Math.ceil(Math.log10(largestTotal) / 2), stackWidth(shown) / shown.length];
  const mark = `M${STACK.left + (shown.indexOf(chosen) + 0.5) * pitch} ${STACK.top + STACK.height + 3}l6 10h-12z`;
  const groupRoom = group ? STACK.groupRoom : 0;
  const title = `Each ${words.component}'s share of each ${words.sample}${group ? `, by ${group.name}` : ""}${hasBlocks ? `: ${block.name}` : ""}`;
  const drawing = svg(
    "svg",
    { viewBox: `0 ${-groupRoom} ${STACK.right} ${groupRoom + STACK.top + STACK.height + 18 + nameRoom}`, role: "img", "aria-label": title },
    shown.length > 0 ? stackBars(shown, layers, block, decades) : null,
    group ? stackGroups(runsOf(shown, group), pitch) : null,
    stackAxes(decades, block),
    shown.includes(chosen) ? svg("path", { class: "chosen-mark", d: mark, fill: "#1f2933" }) : null,
    nameRoom > 0 ? stackNames(shown, pitch) : null,
  );
  const legend = layers.map((component) => [colours[component], `${components[component]} ${legendText(component)}`]);
  if (unstacked(block) > 0) legend.push([otherColour, "others"]);
  const part = shown.length < samples.length ? ` These are ${whole(shown.length)} of the ${whole(samples.length)}; the legend is of all.` : "";
  const caption = `${byId("stack-caption").textContent}${part}${data.caveat}`;
  byId("stack").replaceChildren(savable(drawing, { name: `activities${hasBlocks ? `-${block.name}` : ""}`, title, caption, legend }));
}

function sampleUnder({ target, clientX }, shown) {
  const box = target.closest("svg")?.getBoundingClientRect();
  return box && shown[Math.floor(((((clientX - box.left) / box.width) * STACK.right - STACK.left) / stackWidth(shown)) * shown.length)];
}

function drawReadout(sample, block) {
  const parts = sample ? [html("strong", { class: "share" }, sample.name), ...shareChips(sample, block, 5)] : [];
  byId("stack-readout").replaceChildren(...parts);
}

function drawLegend(block, sortBy) {
  const entries = block.stacked.map((component) =>
    html("button", { click: () => sortBy(component) }, swatch(colours[component]), `${components[component]} `, html("small", {}, legendText(component))),
  );
  const others = unstacked(block);
  if (others > 0) entries.push(html("span", {}, swatch(otherColour), counted(others, "other")));
  byId("legend").replaceChildren(...entries);
}

