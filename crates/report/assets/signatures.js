// The called signatures over the cohort: their causes, and how their spectra were adapted.

const adaptations = new Map(blocks.flatMap(({ spectra }) => spectra?.adapted ?? []).map((one) => [one.component, one]));
/** Those that moved far are unfolded as well. */
const ADAPTED_UNFOLDED = 2;
const FAR_MEANING = "Its spectrum had to change much to fit, so it may stand for a process that the catalogue lacks.";

const farFlag = (component) =>
  adaptations.get(component)?.isFar ? [" ", html("span", { class: "flag", title: FAR_MEANING }, "far from the catalogue")] : [];
const causeHeading = () => (causes ? html("th", {}, "Proposed cause") : null);
const causeCell = (component) => (causes ? html("td", { class: "cause" }, causes[component]) : null);

function drawSignatures(showCarriers) {
  const number = (tag) => (text) => html(tag, { class: "number" }, text);
  const row = (component) => {
    const tumours = (keep) => whole(samples.filter((sample) => keep(sample, component)).length);
    const name = html("button", { click: () => showCarriers(component) }, swatch(colours[component]), components[component]);
    const figures = [tumours(isConfident), tumours(isPossible), `${percentage(cohortShares[component])} %`];
    return html("tr", {}, html("td", {}, name, farFlag(component)), causeCell(component), figures.map(number("td")));
  };
  const headings = [`Confident in (${words.sample}s)`, "Possible in", "Mean share of the cohort"].map(number("th"));
  const rows = (block) => {
    const called = largestFirst(cohortShares, block).filter((component) => samples.some((sample) => sample.called.has(component)));
    const heading = html("tr", { class: "block" }, html("th", { colspan: 5 }, `${block.name}: shares of ${block.noun}s`));
    return [...(hasBlocks && called.length > 0 ? [heading] : []), ...called.map(row)];
  };
  const table = byId("signature-table");
  table.tHead.replaceChildren(html("tr", {}, html("th", {}, capitalised(words.component)), causeHeading(), headings));
  table.tBodies[0].replaceChildren(...blocks.flatMap(rows));
}

function adaptedFigure({ component, catalogue }) {
  const block = blockOf(component);
  const [bars, rings] = [weights[component], readRows(block, catalogue, 1, data.steps.weight)[0]];
  return spectrumFigure(block, {
    bars,
    rings,
    lowestTop: 0.01,
    tick: (share) => `${Number((100 * share).toPrecision(3))} %`,
    describe: (bar, ring) => `${percentage(bar)} % adapted, ${percentage(ring)} % in the catalogue`,
    about: {
      name: `adapted-${components[component]}`,
      title: `The adapted spectrum of ${components[component]}`,
      caption: "Bars are the adapted spectrum, and rings are the catalogue's.",
    },
  });
}

function drawAdapted() {
  const entry = (one, index) => {
    const { component, cosine, isFar } = one;
    // Rounded down, so that a flagged cosine never reads as the limit itself.
    const heading = `${causes ? ` (${causes[component]})` : ""}: cosine ${(Math.floor(1000 * cosine) / 1000).toFixed(3)}`;
    return html(
      "details",
      { open: isFar || index < ADAPTED_UNFOLDED ? "" : null },
      html("summary", {}, html("strong", {}, components[component]), heading, farFlag(component)),
      adaptedFigure(one),
    );
  };
  byId("adapted-spectra").replaceChildren(...[...adaptations.values()].map(entry));
}

