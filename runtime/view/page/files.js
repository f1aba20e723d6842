import { element } from './dom.js';

/**
 * @param {string} name
 * @param {string} base64
 */
export function download(name, base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));
  const href = URL.createObjectURL(new Blob([bytes]));
  element('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * A page that is served over plain HTTP has no `navigator.clipboard`.
 *
 * @param {string} text
 */
export async function copyText(text) {
  if (navigator.clipboard) return navigator.clipboard.writeText(text);
  const fill = (/** @type {ClipboardEvent} */ event) => {
    event.clipboardData?.setData('text/plain', text);
    event.preventDefault();
  };
  document.addEventListener('copy', fill, { once: true, capture: true });
  if (!document.execCommand('copy')) throw new Error('The browser did not allow the copy. Try again.');
}

/**
 * Text for a spreadsheet. What it would run as a formula gets an apostrophe.
 *
 * @param {Cell[][]} rows
 */
export function tabSeparated(rows) {
  const written = (/** @type {Cell} */ cell) => {
    const text = cell ?? '';
    const safe = /^[=+@\t\r-]./s.test(text) && !(/^.[\d.]/.test(text) && isFinite(Number(text))) ? `'${text}` : text;
    return /["\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
  };
  return rows.map((row) => row.map(written).join('\t')).join('\n');
}
