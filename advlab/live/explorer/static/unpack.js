// Reads the messages that packing.py has written.

const isRecord = (value) => value?.constructor === Object;

export async function unpack(text) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = characters.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));

  const lines = [];
  const resolved = (value) => {
    if (Array.isArray(value))
      return isRecord(value[0]) || typeof value[0] === "string" ? value.map(resolved) : value;
    if (!isRecord(value)) return value;
    if ("$" in value) return lines[value.$].value;
    return Object.fromEntries(Object.entries(value).map(([name, part]) => [name, resolved(part)]));
  };
  for (const line of (await new Response(stream).text()).split("\n")) {
    if (line) lines.push(resolved(JSON.parse(line)));
  }
  return lines.flatMap((line) => line.message ?? []);
}
