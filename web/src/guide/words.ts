/** The user's choice of language. The words themselves come with the page's data. */

import type { Manual, Text } from "./manual";

let vocabulary: Pick<Manual, "languages" | "words"> = { languages: [], words: {} };
let chosen = 0;

/** A browser may refuse storage to a page opened from a file; the choice then lasts one visit. */
export function preference(name: string, value?: string): string | null {
  try {
    if (value) localStorage.setItem(`kumitate-${name}`, value);
    return localStorage.getItem(`kumitate-${name}`);
  } catch {
    return value ?? null;
  }
}

export function learn(manual: Manual): void {
  vocabulary = manual;
  const wanted = preference("language") ?? navigator.language;
  chosen = Math.max(
    0,
    manual.languages.findIndex(([code]) => wanted.startsWith(code)),
  );
}

export function language(): string {
  return vocabulary.languages[chosen][0];
}

export function chooseLanguage(place: number): void {
  chosen = place;
  preference("language", language());
}

export function said(text: Text): string {
  return text[chosen];
}

/** Of two forms with a bar between them, the first is for a count of one. */
export function t(word: string, ...fields: (string | number)[]): string {
  const forms = said(vocabulary.words[word]).split("|");
  const form = fields[0] === 1 ? forms[0] : forms[forms.length - 1];
  return form.replace(/\{(\d)\}/g, (_, place) => String(fields[place]));
}
