-- The configuration that vim.lsp.enable('express') loads.

local client = require('express.client')
local files = require('express.files')

return {
  cmd = { 'express-lsp', '--stdio' },
  filetypes = { 'express', 'step', 'asciidoc', 'xml', 'yaml' },
  root_dir = function(buffer, attach)
    if files.is_served(buffer) then
      client.make_way_for(buffer)
      attach(files.root(vim.api.nvim_buf_get_name(buffer)))
    end
  end,
  capabilities = {
    workspace = { codeLens = { refreshSupport = true } },
    experimental = {
      expressStatus = true,
      expressShowLocations = true,
      expressWhy = true,
      expressSuggestCommand = 'express.suggest',
    },
  },
  handlers = client.handlers,
  commands = client.commands,
  -- Neovim 0.11 pulls diagnostics only for the buffer being edited. Without the capability the
  -- server pushes them, so that an edit to one schema also marks the files that depend on it.
  before_init = function(params)
    params.capabilities.textDocument.diagnostic = nil
  end,
}
