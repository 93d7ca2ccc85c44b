/** Markup that is ready to send. Only its language's template and `trusted` make it. */
class Markup<Language> {
  constructor(
    readonly language: Language,
    readonly markup: string,
  ) {}

  toString(): string {
    return this.markup;
  }
}

export type { Markup };

/** What a template can hold. `false` and `undefined` leave nothing, so `${shown && html`...`}` works. */
export type Content<Language> = Markup<Language> | string | number | false | undefined | readonly Content<Language>[];

/** Makes a tagged template that escapes everything but markup of its own language. */
export function markupLanguage<Language extends string>(language: Language, escapeText: (text: string) => string) {
  const trusted = (markup: string) => new Markup(language, markup);

  function render(content: Content<Language>): string {
    if (typeof content === "string") return escapeText(content);
    if (content instanceof Markup) return content.language === language ? content.markup : escapeText(content.markup);
    if (typeof content !== "object") return typeof content === "number" ? String(content) : "";
    // Unlike `join`, this copies nothing before the page is complete.
    let markup = "";
    for (const each of content) markup += render(each);
    return markup;
  }

  function template(literals: TemplateStringsArray, ...contents: Content<Language>[]): Markup<Language> {
    let markup = literals[0] ?? "";
    for (let at = 0; at < contents.length; at++) markup = markup + render(contents[at]) + literals[at + 1];
    return trusted(markup);
  }

  return { template, trusted, render };
}
