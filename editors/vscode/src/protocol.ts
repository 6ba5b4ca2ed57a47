// The messages and commands that express-lsp adds to the Language Server Protocol.

import {
  type Location,
  NotificationType,
  type Position,
  type Range,
  RequestType,
  type StaticFeature,
  type TextDocumentIdentifier,
} from "vscode-languageclient/node";
import type { Jump } from "./diagram-messages";

/** VS Code's own command that opens the list of completions. */
export const SUGGEST_COMMAND = "editor.action.triggerSuggest";

export type ProblemsShown = "all" | "new";

export interface IndexStatus {
  state: "indexing" | "ready";
  schemas: number;
  /** How many problems the setting `closedFiles` or the baseline holds back. An older server does not say. */
  hidden?: number;
  showing?: ProblemsShown;
}

export const statusNotification = new NotificationType<IndexStatus>("express/status");

/** Asks the server to send `express/status`, to use this extension's commands in links, and to push diagnostics. */
export const additionsFeature: StaticFeature = {
  fillClientCapabilities(capabilities) {
    capabilities.experimental = {
      ...(capabilities.experimental as object | undefined),
      expressStatus: true,
      expressShowLocations: true,
      expressWhy: true,
      expressSuggestCommand: SUGGEST_COMMAND,
      expressExplainUri: "command:express.explain?%22{code}%22",
    };
    // When it pulls, the client keeps the problems of a file that was closed without saving, and polls while idle.
    delete capabilities.textDocument?.diagnostic;
  },
  initialize: () => undefined,
  clear: () => undefined,
  getState: () => ({ kind: "static" }),
};

export interface DiagramParams {
  textDocument: TextDocumentIdentifier;
  level: "schema" | "entity";
  focus?: string;
  depth?: number;
  page?: number;
  /** In a mapping, draws the entities along the path there. In a schema, picks the page if `page` does not. */
  position?: Position;
  /** Makes `page` count only if the declaration at `position` has no box. */
  preferPosition?: boolean;
}

export interface Diagram {
  svg: string;
  /** Indexed by the `data-link` attribute of a box, as `jumps` is. */
  links: (Location | null)[];
  jumps?: (Jump | null)[];
  page?: number;
  pages?: number;
  /** The `data-link` of the box of the declaration at `position`, if it is on this page. */
  current?: number | null;
}

export const diagramRequest = new RequestType<DiagramParams, Diagram, void>("express/diagram");

export interface PreviewParams {
  textDocument: TextDocumentIdentifier;
  position?: Position;
}

export interface Preview {
  title: string;
  /** An element with `data-source="N"` stands for `sources[N]`. */
  html: string;
  sources: (Location | null)[];
  /** In a document, the id of the element for the position. */
  anchor?: string | null;
}

export const descriptionRequest = new RequestType<PreviewParams, Preview | null, void>("express/description");
export const documentRequest = new RequestType<PreviewParams, Preview | null, void>("express/document");

/** Text to show beside the editor. */
export interface Page {
  title: string;
  language: "express" | "markdown" | "text";
  text: string;
  /** The parts of the text that lead to a line of a schema, or to an instance. */
  links?: { range: Range; target: Location }[];
}

/** A rule and an instance, or else the position of a violation. */
export interface WhyParams {
  uri: string;
  rule?: string;
  instance?: number | null;
  position?: Position;
}

/** The argument and the result of each `workspace/executeCommand`. */
export interface ServerCommands {
  longForm: [{ uri: string }, Page];
  compare: [{ uri: string; revision: string }, Page];
  coverage: [{ uri?: string }, Page];
  explain: [{ code?: string }, Page];
  why: [WhyParams, Page];
  eval: [{ uri: string; expression: string }, Page];
  newModule: [{ name: string; uri?: string }, { files: string[] }];
  showProblems: [{ which: ProblemsShown }, { which: ProblemsShown }];
}
