// What the diagram panel and its page say to each other.

export interface DiagramView {
  /** `path` is the MIM entities along the reference path at the cursor. */
  level: "schema" | "entity" | "path";
  focus?: string;
  depth?: number;
  page?: number;
}

/** Where a page reference leads: the page, and the `data-link` of a box on it. */
export interface Jump {
  page: number;
  link: number;
}

export interface Drawing {
  kind: "drawing";
  svg: string;
  subject: string;
  page: number;
  pages: number;
  /** The `data-link` of the box to point out. */
  arrival?: number;
  /** The `data-link` of the box of the declaration that is being edited. */
  current?: number;
}

/** `subject` identifies the file and view, so that the page can tell a new drawing from an edited one. */
export type ToPage =
  | { kind: "view"; view: DiagramView; isPinned: boolean }
  | Drawing
  | { kind: "problem"; message: string; subject: string };

export type FromPage =
  | { kind: "loaded" }
  | { kind: "view"; view: DiagramView }
  | { kind: "open"; link: number }
  | { kind: "pin"; isPinned: boolean }
  | { kind: "save" };
