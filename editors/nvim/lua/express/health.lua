-- :checkhealth express

local M = {}

local function check_program(command)
  if type(command) ~= 'table' then
    return vim.health.info('The server is started by a function, which is not checked')
  end
  local program = vim.fn.exepath(command[1])
  if program == '' then
    return vim.health.error(command[1] .. ' was not found', {
      'Install the wheel with pip, or run `cargo install --path . --locked` in a checkout of express-lsp',
      "Or name the program: vim.lsp.config('express', { cmd = { '/path/to/express-lsp' } })",
    })
  end
  local ran, result = pcall(function()
    return vim.system({ program, '--version' }, { text = true }):wait(10000)
  end)
  if ran and result.code == 0 and vim.startswith(result.stdout, 'express-lsp ') then
    vim.health.ok(('%s at %s'):format(vim.trim(result.stdout), program))
  else
    vim.health.error(program .. ' does not answer --version as express-lsp does', 'Install express-lsp again')
  end
end

function M.check()
  vim.health.start('express-lsp')
  if vim.fn.has('nvim-0.11.2') == 0 then
    return vim.health.error('Neovim 0.11.2 or later is needed')
  end
  check_program(vim.lsp.config.express.cmd)
  if vim.lsp.is_enabled('express') then
    vim.health.ok('The server is enabled')
  else
    vim.health.warn('The server is not enabled', "Add vim.lsp.enable('express') to init.lua")
  end
  for _, client in ipairs(vim.lsp.get_clients({ name = 'express' })) do
    vim.health.ok('Running in ' .. (client.root_dir or 'no folder'))
  end
end

return M
