// The cohort, unpacked from what src/page/packing.rs wrote.

const data = JSON.parse(byId("data").textContent);
const { words, components, causes, hasCalls, spectra } = data;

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
  const [mean, low, high, probability] = range(4).map(() => new Float32Array(components.length));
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

function readRows(text, rows, unit) {
  const next = reader(text);
  return range(rows).map(() => new Float64Array(spectra.bars.length).map(() => next() / unit));
}

const nextExposure = reader(data.exposures);
const counts = spectra && readRows(spectra.counts, data.samples.length, 1);
const weights = spectra && readRows(spectra.weights, components.length, data.steps.weight);
const samples = data.samples.map(([name, total, flags], index) => {
  const exposures = readExposures(nextExposure);
  const main = exposures.mean.indexOf(Math.max(...exposures.mean));
  return { name, total, flags, main, observed: counts?.[index], ...exposures };
});

const cohortShare = components.map(
  (_, component) => samples.reduce((sum, sample) => sum + sample.mean[component], 0) / samples.length,
);
const largestFirst = (values) => range(values.length).sort((a, b) => values[b] - values[a]);

const PALETTE = [
  "#4e79a7", "#f28e2b", "#59a14f", "#e15759", "#b07aa1", "#edc948", "#76b7b2", "#9c755f", "#ff9da7", "#1f3f66",
  "#8cd17d", "#a0cbe8", "#d37295", "#b6992d", "#ffbe7d", "#2b7a78", "#6a3d9a", "#8b1e2d", "#d4a6c8", "#555b20",
];
const OTHER_COLOUR = "#c3c9d0";

// Colours go by the mean squared exposure, so that a component that dominates a few samples gets
// one before a component that is a trace in all.
const prominence = components.map((_, component) =>
  samples.reduce((sum, sample) => sum + sample.mean[component] ** 2, 0),
);
const coloured = largestFirst(prominence)
  .slice(0, PALETTE.length)
  .filter((component) => cohortShare[component] >= 0.0005)
  .sort((a, b) => cohortShare[b] - cohortShare[a]);
const colourOf = (component) => PALETTE[coloured.indexOf(component)] ?? OTHER_COLOUR;
const strongColourOf = (component) => PALETTE[coloured.indexOf(component)] ?? "#616e7c";

/** Without calls, a component counts as part of a sample from this share on. */
const NOTABLE_SHARE = 0.05;
const isIn = (sample, component) =>
  hasCalls ? sample.called.has(component) : sample.mean[component] >= NOTABLE_SHARE - 1e-6;

// Probabilities are kept in single precision, in which 0.95 is a little less.
const isConfident = (sample, component) =>
  sample.called.has(component) && sample.probability[component] >= Math.fround(data.confident);
const isPossible = (sample, component) => sample.called.has(component) && !isConfident(sample, component);

/** The expected counts at the mean exposures. */
function fitted(sample) {
  const total = sample.observed.reduce((sum, count) => sum + count, 0);
  const spectrum = new Float64Array(sample.observed.length);
  sample.mean.forEach((share, component) => {
    if (share === 0) return;
    const row = weights[component];
    for (let feature = 0; feature < row.length; feature++) spectrum[feature] += total * share * row[feature];
  });
  return spectrum;
}

/** The cosine similarity of the observed and fitted spectra; 0 for a sample with no counts. */
function similarity(sample) {
  if (sample.similarity === undefined) {
    const dot = (a, b) => a.reduce((sum, value, index) => sum + value * b[index], 0);
    const [observed, expected] = [sample.observed, fitted(sample)];
    sample.similarity = dot(observed, expected) / Math.sqrt(dot(observed, observed) * dot(expected, expected)) || 0;
  }
  return sample.similarity;
}

/** The largest few components of a sample; with calls, of those that are present. */
const mainComponents = (sample, most) =>
  largestFirst(sample.mean)
    .filter((component) => (hasCalls ? sample.called.has(component) : sample.mean[component] >= 0.01))
    .slice(0, most);

const shareChips = (sample, most) =>
  mainComponents(sample, most).flatMap((component) => [
    html(
      "span",
      { class: "share" },
      swatch(colourOf(component)),
      `${components[component]} `,
      html("span", {}, `${whole(100 * sample.mean[component])} %`),
    ),
    " ",
  ]);

