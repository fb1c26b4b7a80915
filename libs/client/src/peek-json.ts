// A refusal is small, and is sent whole.
const MAX_LENGTH = 65_536;
const MAX_WAIT = 1000;

/** A response's JSON, without using up its body. `undefined` if that is not JSON, is large, or stays open. */
export async function peekJson(response: Response): Promise<unknown> {
  if (Number(response.headers.get('Content-Length')) > MAX_LENGTH) return undefined;
  const reader = (response.clone().body as ReadableStream<Uint8Array> | null)?.getReader?.();
  // React Native has no streams, and has the whole body by now.
  if (!reader)
    return response
      .clone()
      .json()
      .catch(() => undefined);
  // Cancelling waits for the other copy of the body, and so is not awaited.
  const stop = (): void => {
    reader.cancel().catch(() => undefined);
  };
  const timer = setTimeout(stop, MAX_WAIT);
  try {
    const decoder = new TextDecoder();
    let text = '';
    while (text.length <= MAX_LENGTH) {
      const { done, value } = await reader.read();
      if (done) break;
      text += decoder.decode(value, { stream: true });
    }
    return JSON.parse(text);
  } catch {
    return undefined;
  } finally {
    clearTimeout(timer);
    stop();
  }
}
