-- Recognises schemas and exchange files, defines :Express, and sets up each buffer that the server attaches to.

-- Neovim takes every *.exp for an Expect script, and every *.stp for a stored procedure.
local detectors = {}
for extension, detector in pairs({
  exp = 'filetype',
  stp = 'data_filetype',
  step = 'data_filetype',
  p21 = 'data_filetype',
  ifc = 'data_filetype',
}) do
  detectors[extension] = function(path, buffer)
    return require('express.files')[detector](path, buffer)
  end
  detectors[extension:upper()] = detectors[extension]
end
vim.filetype.add({ extension = detectors })

vim.api.nvim_create_user_command('Express', function(call)
  require('express.commands').run(call.fargs, call.args)
end, {
  nargs = '*',
  desc = 'Ask the EXPRESS server for a new module, a report or a diagram',
  complete = function(typed, line)
    return require('express.commands').complete(typed, line)
  end,
})

local group = vim.api.nvim_create_augroup('express', {})

-- Not the configuration's on_attach, which a user's own would replace.
vim.api.nvim_create_autocmd('LspAttach', {
  group = group,
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == 'express' then
      require('express.client').on_attach(client, event.buf)
    end
  end,
})

-- `nvim FOLDER` starts the server for a library, so that it is ready by the first file.
vim.api.nvim_create_autocmd('VimEnter', {
  group = group,
  callback = function()
    local folder = vim.fn.argv(0)
    if vim.fn.isdirectory(folder) == 1 and vim.lsp.is_enabled and vim.lsp.is_enabled('express') then
      local library = require('express.files').library(vim.fs.normalize(vim.fs.abspath(folder)))
      if library then
        require('express.client').start(library)
      end
    end
  end,
})
