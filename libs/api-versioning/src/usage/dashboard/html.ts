/** Markup that is safe as it stands. */
export class Html {
  constructor(readonly text: string) {}
}

type Part = Html | string | number | false | undefined | readonly Part[];

/** A template in which every value is escaped, unless it is `Html` itself. */
export function markup(strings: TemplateStringsArray, ...parts: Part[]): Html {
  return new Html(strings.map((text, index) => text + render(parts[index])).join(''));
}

function render(part: Part): string {
  if (part instanceof Html) return part.text;
  if (typeof part === 'object') return part.map(render).join('');
  return part === false || part === undefined
    ? ''
    : String(part).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A time as a date in UTC. */
export function dayOf(time: number): string {
  return new Date(time).toISOString().slice(0, 10);
}

/** A number with separators. */
export function figure(count: number): string {
  return count.toLocaleString('en');
}

/** A part of a whole as a percentage. A part that is not nothing never reads as 0%. */
export function share(part: number, whole: number): string {
  const percent = (part / (whole || 1)) * 100;
  return part > 0 && percent < 1 ? '<1%' : `${Math.round(percent)}%`;
}
