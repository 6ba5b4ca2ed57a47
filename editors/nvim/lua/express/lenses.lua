-- Shows lenses and keeps them current. Neovim 0.12 does most of that itself, and 0.11 none.

local M = {}

local PAUSE_MS = 300
local has_own_refresh = vim.lsp.codelens.enable ~= nil

local is_scheduled = {}

local function refresh_soon(buffer)
  if is_scheduled[buffer] then
    return
  end
  is_scheduled[buffer] = true
  vim.defer_fn(function()
    is_scheduled[buffer] = nil
    if vim.api.nvim_buf_is_loaded(buffer) and vim.lsp.get_clients({ bufnr = buffer, name = 'express' })[1] then
      vim.lsp.codelens.refresh({ bufnr = buffer })
    end
  end, PAUSE_MS)
end

--- The handler of workspace/codeLens/refresh.
function M.on_refresh(problem, result, context)
  if has_own_refresh then
    return vim.lsp.handlers['workspace/codeLens/refresh'](problem, result, context)
  end
  for _, buffer in ipairs(vim.lsp.get_buffers_by_client_id(context.client_id)) do
    refresh_soon(buffer)
  end
  return vim.NIL
end

function M.attach(buffer)
  local group = vim.api.nvim_create_augroup('express.lenses.' .. buffer, {})
  local function on(events, callback)
    vim.api.nvim_create_autocmd(events, { group = group, buffer = buffer, callback = callback })
  end
  if has_own_refresh then
    vim.lsp.codelens.enable(true, { bufnr = buffer })
    -- Neovim 0.12.2 ignores the server's request to refresh a buffer that has been edited.
    on('BufEnter', function()
      if vim.lsp.codelens.is_enabled({ bufnr = buffer }) then
        vim.lsp.codelens.enable(false, { bufnr = buffer })
        vim.lsp.codelens.enable(true, { bufnr = buffer })
      end
    end)
  else
    refresh_soon(buffer)
    on({ 'BufEnter', 'InsertLeave', 'TextChanged' }, function()
      refresh_soon(buffer)
    end)
  end
end

return M
