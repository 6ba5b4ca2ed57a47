// What the description panel and its page say to each other.

export type ToPage =
  /** `subject` identifies the declaration, so that the page can tell a new description from an edited one. */
  | { kind: "description"; subject: string; title: string; asciidoc: string }
  /** `source` is a `data:` address, as the page can load nothing else. */
  | { kind: "figure"; subject: string; path: string; source: string }
  | { kind: "no-figure"; subject: string; path: string; reason: string }
  | { kind: "problem"; message: string };

export type FromPage = { kind: "loaded" } | { kind: "open"; link: number } | { kind: "figure"; path: string };
