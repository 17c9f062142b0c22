// One spectrum as bars, with another as rings: for a sample, the observed and the fitted.

const SPECTRUM = { left: 58, width: 1136, top: 30, height: 180 };

/** `about` has the name, the title and the caption of the figure. */
function spectrumFigure({ spectra }, { bars: heights, rings, lowestTop, tick: heightLabel, describe, about }) {
  const { left, width, top, height } = SPECTRUM;
  const highest = 1.05 * Math.max(lowestTop, ...heights, ...rings);
  const up = (count) => top + height * (1 - count / highest);
  const pitch = width / spectra.bars.length;
  const barWidth = Math.min(0.72 * pitch, 40);

  const grid = ticksUpTo(highest, 5).map((count) => [
    svg("path", { d: `M${left} ${up(count)}h${width}`, stroke: count ? "#e4e7eb" : "#616e7c" }),
    label({ x: left - 6, y: up(count) + 4, "text-anchor": "end" }, heightLabel(count)),
  ]);

  const hasTicks = pitch >= 7;
  const tickOf = (bar) => ([...bar.tick].length > 12 ? `${[...bar.tick].slice(0, 11).join("")}…` : bar.tick);
  const bars = spectra.bars.map((bar, index) => {
    const [x, count] = [left + (index + 0.5) * pitch, heights[index]];
    const ring = { cx: x, cy: up(rings[index]), r: Math.min(3, 0.4 + pitch / 4), "stroke-width": Math.min(1.2, pitch / 4) };
    const tick = { x: -(top + height + 7), y: x + 3, transform: "rotate(-90)", "text-anchor": "end", "font-size": 9 };
    return svg(
      "g",
      { class: "channel" },
      svg("title", {}, `${bar.name}: ${describe(count, rings[index])}`),
      svg("rect", { x: x - barWidth / 2, y: up(count), width: barWidth, height: up(0) - up(count), fill: bar.colour }),
      svg("circle", { ...ring, fill: "white", stroke: "#1f2933" }),
      hasTicks ? label(tick, tickOf(bar)) : null,
    );
  });

  let start = left;
  const bands = spectra.groups.map(({ label: name, colour, size }) => {
    const [x, span] = [start, size * pitch];
    start += span;
    return [
      svg("rect", { x: x + 0.5, y: top - 10, width: Math.max(span - 1, 0.5), height: 8, fill: colour }),
      label({ x: x + span / 2, y: top - 15, "text-anchor": "middle", fill: "#1f2933", "font-size": Math.min(13, 0.8 * span) }, name),
    ];
  });

  const tickRoom = hasTicks ? 6.5 * Math.max(...spectra.bars.map((bar) => tickOf(bar).length)) : 0;
  const viewBox = `0 0 ${left + width + 6} ${top + height + tickRoom + 12}`;
  const caption = `${about.caption}${spectra.key ? ` Types: ${spectra.key}.` : ""}`;
  const drawing = svg("svg", { viewBox, role: "img", "aria-label": about.title }, grid, bars, bands);
  const figure = savable(drawing, { ...about, caption: caption + data.caveat });
  figure.append(html("figcaption", { class: "hint" }, caption));
  return figure;
}

function sampleFigure(sample, block) {
  const observed = block.counts[sample.index];
  if (!observed.some((count) => count > 0)) return [];
  const facts = `${counted(sumOf(observed), block.noun)}, cosine ${similarity(sample, block).toFixed(3)}`;
  const [inName, inTitle] = hasBlocks ? [`-${block.name}`, `: ${block.name}`] : ["", ""];
  return spectrumFigure(block, {
    bars: observed,
    rings: fitted(sample, block),
    lowestTop: 4,
    tick: whole,
    describe: (bar, ring) => `${whole(bar)} observed, ${ring.toFixed(1)} fitted`,
    about: {
      name: `${sample.name}${inName}`,
      title: `The spectrum of ${sample.name}${inTitle}`,
      caption: `${hasBlocks ? `${block.name}: ${facts}. ` : ""}Bars are the observed ${block.noun}s, and rings the fitted ones.`,
    },
  });
}

function drawSpectrum(sample) {
  byId("spectrum").replaceChildren(...(hasSpectra ? blocks : []).flatMap((block) => sampleFigure(sample, block)));
}
