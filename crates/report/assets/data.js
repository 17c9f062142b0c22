// The cohort, unpacked from what src/page/packing.rs wrote.

const data = JSON.parse(byId("data").textContent);
const { words, components, briefs, colours, otherColour, cohortShares, causes, hasCalls, blocks } = data;
const hasSpectra = blocks[0].spectra !== null;
const hasBlocks = blocks.length > 1;
const blockOf = (component) => blocks.find((block) => block.components.includes(component));

/** Gives a function that returns the next number of the packed text. */
function reader(text) {
  const digits = new Uint8Array(128);
  [..."ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"].forEach((digit, value) => {
    digits[digit.charCodeAt(0)] = value;
  });
  let at = 0;
  return () => {
    for (let number = 0, place = 1; ; place *= 32) {
      const digit = digits[text.charCodeAt(at++)];
      number += (digit % 32) * place;
      if (!(digit >= 32)) return number;
    }
  };
}

function readExposures(next) {
  const [mean, low, high, probability] = range(4).map(() => new Float64Array(components.length));
  const called = new Map(); // From each component that is present to its count.
  for (let component = 0; component < components.length; component++) {
    const head = next();
    mean[component] = (head >> 1) / data.steps.fraction;
    if (head % 2 === 0) continue;
    low[component] = next() / data.steps.fraction;
    high[component] = next() / data.steps.fraction;
    if (!hasCalls) continue;
    const call = next();
    probability[component] = (call >> 1) / data.steps.probability;
    if (call % 2 === 1) called.set(component, next());
  }
  return { mean, low, high, probability, called };
}

function readRows({ spectra }, text, rows, unit) {
  const next = reader(text);
  return range(rows).map(() => new Float64Array(spectra.bars.length).map(() => next() / unit));
}

const nextExposure = reader(data.exposures);
/** By component, over the features of its block. */
const weights = [];
for (const block of hasSpectra ? blocks : []) {
  block.counts = readRows(block, block.spectra.counts, data.samples.length, 1);
  readRows(block, block.spectra.weights, block.components.length, data.steps.weight).forEach((row) => weights.push(row));
}
const samples = data.samples.map(([name, total, flags], index) => ({ name, total, flags, index, ...readExposures(nextExposure) }));

const sumOf = (values) => values.reduce((sum, value) => sum + value, 0);
/** A block's components. */
const largestFirst = (values, block) => [...block.components].sort((a, b) => values[b] - values[a]);
for (const block of blocks) {
  const next = reader(block.totals);
  block.totals = samples.map(() => next());
  block.similarities = [];
}

// As in src/cohort.rs, the parts of a sample's bar are those of which the cohort's shares are the mean.
for (const sample of samples) {
  sample.activities = data.followsCalls ? new Float64Array(components.length) : sample.mean;
  if (!data.followsCalls) continue;
  for (const block of blocks) {
    const called = block.components.filter((component) => sample.called.has(component));
    const total = Math.max(1, sumOf(called.map((component) => sample.called.get(component))));
    called.forEach((component) => (sample.activities[component] = sample.called.get(component) / total));
  }
}
for (const block of blocks) {
  block.mains = samples.map(({ activities }) => block.components.reduce((a, b) => (activities[b] > activities[a] ? b : a), block.components[0]));
}

const flagMeanings = new Map(data.flagMeanings);
const flagChip = (flag) => html("span", { class: "flag", title: flagMeanings.get(flag) ?? null }, flag);
const flagChips = (sample) => sample.flags.map(flagChip);
/** A line for each meaning, after the flags that have it. */
function explainedFlags(flags) {
  const meaningOf = (flag) => flagMeanings.get(flag) ?? "";
  const line = (meaning) => html("p", {}, flags.filter((flag) => meaningOf(flag) === meaning).map(flagChip), meaning);
  return [...new Set(flags.map(meaningOf))].map(line);
}

/** Without calls, a component counts as part of a sample from this share on. */
const NOTABLE_SHARE = 0.05;
const isIn = (sample, component) =>
  hasCalls ? sample.called.has(component) : sample.mean[component] >= NOTABLE_SHARE - 1e-6;

const isConfident = (sample, component) =>
  sample.called.has(component) && sample.probability[component] >= data.confident;
const isPossible = (sample, component) => sample.called.has(component) && !isConfident(sample, component);

/** The expected counts at the mean exposures. */
function fitted(sample, block) {
  const observed = block.counts[sample.index];
  const [total, spectrum] = [sumOf(observed), new Float64Array(observed.length)];
  for (const component of block.components.filter((component) => sample.mean[component] > 0)) {
    weights[component].forEach((weight, feature) => (spectrum[feature] += total * sample.mean[component] * weight));
  }
  return spectrum;
}

/** The cosine similarity of the observed and fitted spectra; 0 for a sample with no counts. */
function similarity(sample, block) {
  if (block.similarities[sample.index] === undefined) {
    const dot = (a, b) => a.reduce((sum, value, index) => sum + value * b[index], 0);
    const [observed, expected] = [block.counts[sample.index], fitted(sample, block)];
    block.similarities[sample.index] = dot(observed, expected) / Math.sqrt(dot(observed, observed) * dot(expected, expected)) || 0;
  }
  return block.similarities[sample.index];
}

/** The largest few components of a sample; with calls, of those that are present. */
const mainComponents = (sample, block, most) =>
  largestFirst(sample.mean, block)
    .filter((component) => (hasCalls ? sample.called.has(component) : sample.mean[component] >= 0.01))
    .slice(0, most);

const shareChips = (sample, block, most) =>
  mainComponents(sample, block, most).flatMap((component) => [
    html(
      "span",
      { class: "share" },
      swatch(colours[component]),
      `${components[component]} `,
      html("span", {}, roundShare(sample.mean[component])),
    ),
    " ",
  ]);

