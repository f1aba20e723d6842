/**
 * Strings among the children become text, never markup.
 *
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {(Node | string)[]} children
 */
export function element(tag, attributes, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/**
 * @param {ParentNode} root
 * @param {string} selector
 */
export function part(root, selector) {
  const found = root.querySelector(selector);
  if (!(found instanceof HTMLElement)) throw new Error(`The result view has no ${selector}.`);
  return found;
}

/**
 * @param {string} text
 * @param {() => unknown} action
 * @param {string} [name] What a screen reader calls it, if its text is only a sign.
 */
export function button(text, action, name) {
  const made = element('button', { type: 'button', ...(name && { 'aria-label': name, title: name }) }, text);
  made.onclick = action;
  return made;
}

/**
 * @param {string} name
 * @param {string} placeholder
 */
export const searchBox = (name, placeholder) => element('input', { type: 'search', 'aria-label': name, placeholder });

/** @param {number} count */
export const withCommas = (count) => count.toLocaleString('en');

/** A line that reports on requests. Of several at once, only the latest counts. */
export function statusLine() {
  const line = element('div', { class: 'ox-status', role: 'status' });
  let latest = 0;
  const say = (sentence = '', tone = '') => {
    line.textContent = sentence;
    line.dataset.tone = tone;
  };
  /**
   * @template T
   * @param {() => Promise<T>} work
   * @param {(answer: T) => unknown} use
   */
  async function attempt(work, use) {
    const own = ++latest;
    say('Working… If a cell is running, it finishes first.', 'waiting');
    try {
      const answer = await work();
      if (own !== latest) return;
      say();
      await use(answer);
    } catch (error) {
      if (own === latest) say(error instanceof Error ? error.message : String(error), 'error');
    }
  }
  return { line, say, attempt };
}

/**
 * @param {[name: string, panel: HTMLElement, onOpen?: () => void][]} panels
 */
export function tabStrip(panels) {
  const tabs = panels.map(([name, panel], index) => {
    panel.setAttribute('role', 'tabpanel');
    const tab = button(name, () => open(index));
    tab.role = 'tab';
    tab.onkeydown = ({ key }) => {
      const step = { ArrowLeft: panels.length - 1, ArrowRight: 1 }[key];
      if (step) open((index + step) % panels.length).focus();
    };
    return tab;
  });
  function open(/** @type {number} */ chosen) {
    tabs.forEach((tab, index) => {
      tab.ariaSelected = String(index === chosen);
      tab.tabIndex = index === chosen ? 0 : -1;
      panels[index][1].hidden = index !== chosen;
    });
    panels[chosen][2]?.();
    return tabs[chosen];
  }
  return { strip: element('div', { role: 'tablist' }, ...tabs), open };
}
