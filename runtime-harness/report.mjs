// Results as a Markdown table and as an SVG chart.
import { geometricMean } from './statistics.mjs';

/** @import { Result } from './measure.mjs' */
/** @import { Estimate } from './statistics.mjs' */
/** A published ratio to show beside a result. @typedef {Result & { reference?: number }} Row */

/** @param {number} ratio */
const formatRatio = (ratio) => (ratio < 0.01 ? ratio.toPrecision(2) : ratio.toFixed(3));

/** @param {Estimate} estimate */
const formatEstimate = ({ median, low, high }) => `${formatRatio(median)} (${formatRatio(low)}-${formatRatio(high)})`;

/** @param {number} milliseconds */
function formatTime(milliseconds) {
  const units = Object.entries({ s: 1e3, ms: 1, µs: 1e-3 });
  const [unit, scale] = units.find(([, size]) => milliseconds >= size) ?? ['ns', 1e-6];
  return `${Number((milliseconds / scale).toPrecision(3))} ${unit}`;
}

/** Names and messages can come from a module. @param {string} text */
const printable = (text) => text.replace(/\p{Cc}+/gu, ' ');

/** Gives first runs a row of their own. @param {Row[]} results @returns {Row[]} */
const withFirstRuns = (results) =>
  results.flatMap((row) =>
    row.status === 'measured' && row.first
      ? [row, { ...row, ...row.first, engine: `${row.engine}, first run` }]
      : [row],
  );

/** A line for each engine, over the subjects that were measured in it. @param {Row[]} results */
export function means(results) {
  const measured = withFirstRuns(results).filter((row) => row.status === 'measured');
  const lines = [...Map.groupBy(measured, (row) => row.engine)].map(([engine, rows]) => {
    const ratios = rows.map((row) => row.ratio.median);
    const [mean, control] = [ratios, rows.map((row) => row.control.median)].map(geometricMean).map(formatRatio);
    return `${engine}: geometric mean ${mean} over ${rows.length}, control ${control}, slowest ${formatRatio(Math.max(...ratios))}\n`;
  });
  return `\n${lines.join('')}`;
}

/** @param {Row[]} results */
export function table(results) {
  const rows = withFirstRuns(results);
  /** @type {[string, (row: Row) => string][]} */
  const columns = [
    ['subject', (row) => row.subject],
    ['engine', (row) => row.engine],
    ['original', (row) => (row.status === 'measured' ? formatTime(row.milliseconds) : '')],
    ['optimized / original', (row) => (row.status === 'measured' ? formatEstimate(row.ratio) : '')],
    ['control', (row) => (row.status === 'measured' ? formatEstimate(row.control) : '')],
    ['verdict', (row) => (row.status === 'measured' ? row.verdict : `${row.status}: ${row.reason}`)],
  ];
  if (rows.some((row) => row.reference)) columns.splice(4, 0, ['thesis', (row) => row.reference?.toFixed(3) ?? '']);
  if (rows.some((row) => 'method' in row && row.method === 'together'))
    columns.splice(-1, 0, ['method', (row) => (row.status === 'measured' ? row.method : '')]);
  const cells = [
    columns.map(([title]) => title),
    ...rows.map((row) => columns.map(([, cell]) => printable(cell(row)))),
  ];
  const widths = columns.map((_, column) => Math.min(30, Math.max(...cells.map((line) => line[column].length))));
  cells.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  return cells.map((line) => `| ${line.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |\n`).join('');
}

const LAYOUT = { labels: 190, plot: 480, values: 240, row: 22, top: 56 };
const COLOURS = new Map([
  ['wasmer', '#7b5cd6'],
  ['chromium', '#2f80d0'],
  ['firefox', '#e8802b'],
  ['node', '#4c9a4a'],
]);

/** @param {number} x @param {number} y @param {string} content @param {string} anchor */
function label(x, y, content, anchor = 'start') {
  const escaped = printable(content).replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
  return `<text x="${x}" y="${y}" text-anchor="${anchor}">${escaped}</text>`;
}

/** @param {Row} row @param {number} y @param {(ratio: number) => number} place */
function drawRow(row, y, place) {
  const title = label(LAYOUT.labels - 8, y + 4, `${row.subject}, ${row.engine}`, 'end');
  if (row.status !== 'measured') return title + label(place(0) + 4, y + 4, row.status);
  const { ratio, control, reference } = row;
  return [
    title,
    `<path d="M${place(0)} ${y}H${place(ratio.median)}" stroke="${COLOURS.get(row.engine.split(',')[0])}" stroke-width="14"/>`,
    `<path d="M${place(control.low)} ${y + 8}H${place(control.high) + 1}" stroke="#999" stroke-width="4"/>`,
    `<path d="M${place(ratio.low)} ${y - 4}v8m0 -4H${place(ratio.high)}m0 -4v8" stroke="#000" fill="none"/>`,
    reference ? `<circle cx="${place(reference)}" cy="${y}" r="4" fill="#fff" stroke="#000"/>` : '',
    label(LAYOUT.labels + LAYOUT.plot + 12, y + 4, formatEstimate(ratio)),
  ].join('\n');
}

/** @param {Row[]} results */
export function chart(results) {
  const rows = withFirstRuns(results);
  const ends = rows.flatMap((row) => (row.status === 'measured' ? [row.ratio.high, row.control.high] : []));
  const limit = Math.max(1.1, ...ends);
  /** @param {number} ratio */
  const place = (ratio) => Math.round(LAYOUT.labels + (ratio / limit) * LAYOUT.plot);
  const bottom = LAYOUT.top + rows.length * LAYOUT.row;
  const ticks = (limit < 3 ? [0, 0.25, 0.5, 0.75, 1] : [0, 1]).map(
    (tick) =>
      `<path d="M${place(tick)} ${LAYOUT.top}V${bottom}" stroke="${tick === 1 ? '#000' : '#ddd'}"/>${label(place(tick), bottom + 16, String(tick), 'middle')}`,
  );
  const legend = `Whiskers: 95% interval. Grey: original against itself.${rows.some((row) => row.reference) ? ' Circle: the thesis.' : ''}`;
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${LAYOUT.labels + LAYOUT.plot + LAYOUT.values}" height="${bottom + 28}" font-family="sans-serif" font-size="12">
<rect width="100%" height="100%" fill="#fff"/>
<g font-size="14" font-weight="bold">${label(LAYOUT.labels, 22, 'Run time, optimized / original (lower is faster)')}</g>
${label(LAYOUT.labels, 42, legend)}
${ticks.join('\n')}
${rows.map((row, index) => drawRow(row, LAYOUT.top + (index + 0.5) * LAYOUT.row, place)).join('\n')}
</svg>
`;
}
