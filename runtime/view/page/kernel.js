const KERNEL_GONE = 'The kernel that made this result cannot be reached. Run the cell again.';

/**
 * The address of the kernel's WebSocket, or null if no Jupyter server made this page.
 *
 * @param {string | null} kernel
 */
export function kernelUrl(kernel) {
  const config = document.getElementById('jupyter-config-data')?.textContent;
  if (!kernel || !config) return null;
  /** @type {{baseUrl?: string, wsUrl?: string, token?: string}} */
  const { baseUrl, wsUrl, token } = JSON.parse(config);
  const base = (wsUrl || baseUrl || '/').replace(/\/?$/, '/');
  const url = new URL(`${base}api/kernels/${encodeURIComponent(kernel)}/channels`, location.href);
  url.protocol = url.protocol.replace('http', 'ws');
  // The page's own server knows its cookie, and a token in an address ends up in logs.
  if (token && url.host !== location.host) url.searchParams.set('token', token);
  return url;
}

/**
 * Asks the kernel for a chart, and resolves with the HTML of the updated output. It waits while a cell runs.
 *
 * @param {URL} url
 * @param {string} result
 * @param {Spec} spec
 * @returns {Promise<string>}
 */
export function requestChart(url, result, spec) {
  // crypto.randomUUID is missing from pages that are served over plain HTTP.
  const id = crypto.getRandomValues(new Uint32Array(4)).join('-');
  const address = new URL(url);
  address.searchParams.set('session_id', id);
  const socket = new WebSocket(address);
  const request = {
    channel: 'shell',
    header: { msg_id: id, session: id, msg_type: 'comm_open', username: '', version: '5.3', date: new Date() },
    parent_header: {},
    metadata: {},
    content: { comm_id: id, target_name: 'oxbook.view', data: { result, spec } },
  };
  const answer = new Promise((resolve, reject) => {
    let html = '';
    socket.onopen = () => socket.send(JSON.stringify(request));
    socket.onclose = () => reject(new Error(KERNEL_GONE));
    socket.onmessage = ({ data }) => {
      if (typeof data !== 'string') return;
      /** @type {KernelMessage} */
      const { header, content } = JSON.parse(data);
      if (header.msg_type === 'update_display_data' && content.transient?.display_id === result) {
        html = content.data?.['text/html'] ?? '';
      } else if (header.msg_type === 'comm_close' && content.comm_id === id) {
        if (html && !content.data?.error) resolve(html);
        else reject(new Error(content.data?.error || KERNEL_GONE));
      } else if (header.msg_type === 'status' && ['restarting', 'dead'].includes(content.execution_state ?? '')) {
        reject(new Error(KERNEL_GONE));
      }
    };
  });
  return answer.finally(() => socket.close());
}
