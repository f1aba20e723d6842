import { flagsFor, rustFor } from './code.js';
import { chartFields, placeOf } from './controls.js';
import { button, element, part, statusLine } from './dom.js';
import { copyText, download } from './files.js';
import { interactive } from './pointer.js';
import { NO_ROUTE } from './table.js';

/**
 * The chart, its form and its code.
 *
 * @param {HTMLElement} panel
 * @param {Settings} settings
 * @param {Hover | null} savedHover
 * @param {Ask | null} ask
 * @param {(spec: Spec) => Promise<boolean>} whenKept Says whether the notebook took the chart that is about to be applied.
 */
export function chartPanel(panel, settings, savedHover, ask, whenKept) {
  const picture = part(panel, '.ox-picture');
  const { nodes, read, fill, blank, showRelevant, rowOf, more, names } = chartFields(settings);
  const status = statusLine();
  const apply = element('button', { type: 'submit', class: 'ox-apply' }, 'Apply');
  const form = element('form', { novalidate: '' }, element('div', {}, ...nodes), apply, status.line);
  const code = element('code', {});
  /** @type {Spec | undefined} */
  let drawn;

  const zoom = (/** @type {Partial<Spec>} */ ranges) => {
    fill({ ...blank, ...drawn, ...ranges });
    draw(true);
  };
  const reset = button('Reset zoom', () => zoom({ x_range: undefined, y_range: undefined }));
  const savers = ['PNG', 'SVG'].map((name) => {
    const format = name.toLowerCase();
    const save = () =>
      ask && status.attempt(() => ask({ ask: 'picture', spec: drawn, format }), ({ file, refusal }) =>
        refusal ? status.say(refusal, 'error') : download(`chart.${format}`, file),
      );
    return button(`↓ ${name}`, save, `Download ${name}`);
  });
  /** @type {(image: HTMLImageElement, hover: Hover, spec: Spec) => void} */
  function present(image, hover, spec) {
    drawn = spec;
    picture.replaceChildren(interactive(image, hover, ask && zoom));
    reset.hidden = !ask || !(spec.x_range || spec.y_range);
    for (const saver of savers) saver.disabled = !ask;
  }
  const showFlags = () => (code.textContent = flagsFor(read()));
  const copier = (/** @type {string} */ name, /** @type {() => string} */ write) =>
    button(`Copy as ${name}`, () => status.attempt(() => copyText((code.textContent = write())), () => status.say('Copied.')));

  /** A sentence goes under the control that it is about. */
  function refuse(/** @type {string} */ sentence, /** @type {string} */ option) {
    const row = rowOf(option);
    if (row && !row.hidden) row.after(status.line);
    more.open ||= more.contains(status.line);
    status.say(sentence, 'error');
    status.line.scrollIntoView({ block: 'nearest' });
  }

  function draw(/** @type {boolean} */ keep) {
    const spec = read();
    showFlags();
    form.append(status.line);
    for (const option of ['x_range', 'y_range']) {
      if (spec[option] && !(spec[option].length === 2 && spec[option].every(isFinite))) return refuse('Write two numbers or dates, with a comma between.', option);
    }
    for (const option of ['bins', 'top']) {
      if (spec[option] < 0 || spec[option] % 1) return refuse('Write a whole number.', option);
    }
    if (!ask) return;
    const kept = keep && whenKept(spec);
    status.attempt(() => ask({ ask: 'chart', spec, keep }), async ({ png, alt, width, hover, refusal, option }) => {
      if (refusal) return refuse(refusal, option);
      present(element('img', { src: `data:image/png;base64,${png}`, alt, width }), JSON.parse(hover), spec);
      if (!keep) return status.say('A first guess. It is saved once it is applied.');
      const isLost = !(await Promise.race([kept, new Promise((resolve) => setTimeout(resolve, 2000))]));
      if (isLost && drawn === spec && !status.line.textContent) status.say('This chart is not saved until the cell is run again.');
    });
  }

  form.onchange = form.oninput = () => {
    showRelevant();
    showFlags();
  };
  form.onsubmit = (event) => {
    event.preventDefault();
    draw(true);
  };
  fill(settings.spec);
  showFlags();
  reset.hidden = apply.disabled = !ask;
  const saved = picture.querySelector('img');
  if (saved && savedHover) {
    present(saved, savedHover, settings.spec);
  } else {
    picture.append(element('div', { class: 'ox-hint' }, 'Choose what to draw, and apply it to every row.'));
    savers[0].disabled = savers[1].disabled = reset.hidden = true;
  }
  if (!ask) status.say(`${NO_ROUTE} To draw these choices, start the cell with the flags shown.`);
  const copiers = [copier('flags', () => flagsFor(read())), copier('Rust', () => rustFor(read(), settings.variable ?? 'frame'))];
  panel.append(form, element('div', { class: 'ox-tools ox-foot' }, code, reset, ...copiers, ...savers));

  let hasGuessed = Boolean(saved);
  return {
    guess() {
      if (!hasGuessed && names.length) draw(false);
      hasGuessed = true;
    },
    /** Applies a chart of an earlier result, and says whether its columns are all still there. */
    resume(/** @type {Spec} */ spec) {
      const needed = [spec.key, spec.series, spec.facet, spec.size_by, ...(spec.values ?? [])];
      if (!ask || saved || needed.some((name) => name !== undefined && placeOf(names, name) < 0)) return false;
      fill({ ...blank, ...spec });
      draw((hasGuessed = true));
      return true;
    },
  };
}
