// Makes a module's text smaller while a predicate holds. It knows nothing of types: it proposes
// edits to the lines that wasm-tools prints, and the predicate turns away the invalid ones.

const OPENS = /^\s+(block|loop|if|try|try_table)\b/;
const CLOSES = /^\s+(end|delegate)\b/;
const FILLERS = [
  'i32.const 0',
  'i32.const 1',
  'i64.const 0',
  'drop',
  'f32.const 0',
  'f64.const 0',
  'v128.const i64x2 0 0',
];
const LONGEST_RUN = 8;

const indentOf = (line) => line.length - line.trimStart().length;
const isInstruction = (line) => /^ {4,}[a-z]/.test(line);

/** Names for types, functions, globals and labels, so that removing one does not renumber the others. */
export function editableLines(text) {
  return text
    .replace(/\((func|global|type) \(;(\d+);\)/g, '($1 $$$1$2')
    .replace(/\b(call|return_call|ref\.func|\(func|\(start) (\d+)/g, '$1 $$func$2')
    .replace(/(global\.[gs]et|\(global) (\d+)/g, '$1 $$global$2')
    .replace(/\(type (\d+)/g, '(type $$type$1')
    .replace(/ func((?: \d+)+)\)$/gm, (_, indices) => ` func${indices.replaceAll(' ', ' $func')})`)
    .replace(/^(\s+\w+)(.*) ;; label = @(\d+)$/gm, '$1 $$label$3$2')
    .replace(/\d+ \(;@(\d+);\)/g, '$$label$1')
    .trimEnd()
    .split('\n');
}

/** The line after the function, field or whole structured instruction that starts at `start`. */
function endOfItem(lines, start) {
  const indent = indentOf(lines[start]);
  const isField = indent === 2 && indentOf(lines[start + 1]) > 2;
  if (!isField && !OPENS.test(lines[start])) return start + 1;
  return (
    lines.findIndex((line, index) => index > start && indentOf(line) <= indent && (isField || CLOSES.test(line))) + 1
  );
}

/** Where runs of one, two, ... whole instructions from `start` end. */
function runEnds(lines, start) {
  const continues = (line) => isInstruction(line) && indentOf(line) >= indentOf(lines[start]) && !CLOSES.test(line);
  const ends = [];
  for (let at = start; at < lines.length && continues(lines[at]);)
    ends.push((at = Math.max(at + 1, endOfItem(lines, at))));
  return ends;
}

function* fieldEdits(lines, start) {
  if (!lines[start].startsWith('  (')) return;
  const end = endOfItem(lines, start);
  yield lines.toSpliced(start, end - start);
  if (lines[start].startsWith('  (func') && end - start > 3)
    yield lines.toSpliced(start + 1, end - start - 2, '    unreachable');
}

/** Cuts off the rest of a sequence, or drops half, a quarter, ... of it. */
function* coarseEdits(lines, start) {
  const ends = runEnds(lines, start);
  if (!ends.length || ends.at(-1) - start < 6) return;
  yield lines.toSpliced(start, ends.at(-1) - start, `${' '.repeat(indentOf(lines[start]))}unreachable`);
  for (let count = ends.length; count > LONGEST_RUN; count >>= 1) yield lines.toSpliced(start, ends[count - 1] - start);
}

function* removals(lines, start) {
  for (const end of runEnds(lines, start).slice(0, LONGEST_RUN).reverse()) yield lines.toSpliced(start, end - start);
}

function* replacements(lines, start) {
  const filler = (text) => ' '.repeat(indentOf(lines[start])) + text;
  const types = FILLERS.filter((text) => text === 'drop' || lines.some((line) => line.includes(text.slice(0, 3))));
  for (const end of runEnds(lines, start).slice(0, 4).reverse()) {
    if (end - start > 1) yield* types.map((text) => lines.toSpliced(start, end - start, filler(text)));
  }
  if (!OPENS.test(lines[start])) return;
  const end = endOfItem(lines, start);
  const inside = lines.slice(start + 1, end - 1);
  const divider = inside.findIndex((line) => indentOf(line) === indentOf(lines[start]));
  const condition = lines[start].trimStart().startsWith('if') ? [filler('drop')] : [];
  for (const arm of divider < 0 ? [inside] : [inside.slice(0, divider), inside.slice(divider + 1)]) {
    yield lines.toSpliced(start, end - start, ...condition, ...arm.map((line) => line.slice(2)));
  }
}

async function firstAccepted(candidates, holds) {
  for (const candidate of candidates) if (await holds(candidate.join('\n'))) return candidate;
  return undefined;
}

/** Every edit leaves fewer lines, so this ends. */
export async function shrink(initial, holds) {
  let lines = initial;
  for (let before = Infinity; lines.length < before;) {
    before = lines.length;
    for (const edits of [fieldEdits, coarseEdits, removals, replacements]) {
      for (let start = 1; start < lines.length - 1;) {
        const smaller = await firstAccepted(edits(lines, start), holds);
        if (smaller) lines = smaller;
        else start++;
      }
    }
  }
  return lines.join('\n');
}
