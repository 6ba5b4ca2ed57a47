// What the description and document panels and their page say to each other.

export type ToPage =
  /**
   * `subject` identifies what is shown, so that the page can tell a new text from an edited one.
   * `anchor` is the id of the element for the cursor.
   */
  | { kind: "preview"; subject: string; title: string; html: string; anchor: string | null }
  | { kind: "problem"; message: string };

/** `source` is the number in a `data-source` attribute. */
export type FromPage = { kind: "loaded" } | { kind: "open"; source: number };
