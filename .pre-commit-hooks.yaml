# The checks take the whole library at every commit: a change to one schema can break files that were not touched,
# and so can deleting one, which pre-commit would match to no hook.

- id: express-check-installed
  name: Check EXPRESS schemas and mappings
  description: Checks the whole library with the express-lsp on PATH.
  language: system
  entry: express-lsp check --allow-empty --format concise
  pass_filenames: false
  always_run: true
  stages: [pre-commit, pre-merge-commit, manual]
  minimum_pre_commit_version: 3.2.0

- id: express-fmt-installed
  name: Format EXPRESS schemas
  description: Formats the staged schemas in place with the express-lsp on PATH.
  language: system
  entry: express-lsp fmt
  files: (?i)\.exp$
  stages: [pre-commit, pre-merge-commit, manual]
  minimum_pre_commit_version: 3.2.0

- id: express-check
  name: Check EXPRESS schemas and mappings
  description: Checks the whole library, with a program that pre-commit compiles on first use.
  language: rust
  entry: express-lsp check --allow-empty --format concise
  pass_filenames: false
  always_run: true
  stages: [pre-commit, pre-merge-commit, manual]
  minimum_pre_commit_version: 3.2.0

- id: express-fmt
  name: Format EXPRESS schemas
  description: Formats the staged schemas in place, with a program that pre-commit compiles on first use.
  language: rust
  entry: express-lsp fmt
  files: (?i)\.exp$
  stages: [pre-commit, pre-merge-commit, manual]
  minimum_pre_commit_version: 3.2.0
