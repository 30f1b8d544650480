// Prints Markdown tables a row at a time, as the measurements arrive.

/** @param {number} ratio */
export const percent = (ratio) => `${(100 * ratio).toFixed(1)}%`;

/** @param {(string | number)[]} cells */
export const printRow = (...cells) => console.log(`| ${cells.join(' | ')} |`);

/** @param {string[]} headings */
export function printHeadings(...headings) {
  console.log();
  printRow(...headings);
  printRow(...headings.map(() => '---'));
}
