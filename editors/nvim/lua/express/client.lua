-- What Neovim's own client needs added: lenses, completion that adds its import, and buffers with no name.

local lenses = require('express.lenses')

local M = {}

-- What Neovim calls every buffer that has no name.
local NAMELESS = 'file://'

--- The last express/status of each client, by its id.
M.status = {}

local function nameless_buffer(client)
  return vim.iter(vim.tbl_keys(client.attached_buffers)):find(function(buffer)
    return vim.api.nvim_buf_is_valid(buffer) and vim.api.nvim_buf_get_name(buffer) == ''
  end)
end

--- Two buffers with no name would be one document to the server, so the newer takes the place of the older.
function M.make_way_for(buffer)
  if vim.api.nvim_buf_get_name(buffer) ~= '' then
    return
  end
  for _, client in ipairs(vim.lsp.get_clients({ name = 'express' })) do
    local older = nameless_buffer(client)
    if older and older ~= buffer then
      vim.lsp.buf_detach_client(older, client.id)
    end
  end
end

--- Neovim would put these in a new empty buffer each time.
local function mark_nameless(client, diagnostics)
  local buffer = nameless_buffer(client)
  if not buffer then
    return
  end
  local function column(position)
    local line = vim.api.nvim_buf_get_lines(buffer, position.line, position.line + 1, false)[1] or ''
    return vim.str_byteindex(line, client.offset_encoding, position.character, false)
  end
  local marks = vim.tbl_map(function(diagnostic)
    return {
      lnum = diagnostic.range.start.line,
      col = column(diagnostic.range.start),
      end_lnum = diagnostic.range['end'].line,
      end_col = column(diagnostic.range['end']),
      severity = diagnostic.severity,
      message = diagnostic.message,
      code = diagnostic.code,
      source = diagnostic.source,
    }
  end, diagnostics)
  vim.diagnostic.set(vim.lsp.diagnostic.get_namespace(client.id), buffer, marks)
end

M.handlers = {
  ['express/status'] = function(_, status, context)
    M.status[context.client_id] = status
  end,
  ['textDocument/publishDiagnostics'] = function(problem, params, context)
    local client = vim.lsp.get_client_by_id(context.client_id)
    if params.uri ~= NAMELESS then
      vim.lsp.handlers['textDocument/publishDiagnostics'](problem, params, context)
    elseif client then
      mark_nameless(client, params.diagnostics)
    end
  end,
  ['workspace/codeLens/refresh'] = lenses.on_refresh,
}

--- Goes to a lens's one place, or lists several in the quickfix list.
local function show_locations(command, context)
  local locations = command.arguments[3]
  local encoding = vim.lsp.get_client_by_id(context.client_id).offset_encoding
  if #locations == 1 then
    vim.lsp.util.show_document(locations[1], encoding, { reuse_win = true, focus = true })
  elseif #locations > 1 then
    vim.fn.setqflist({}, ' ', { title = command.title, items = vim.lsp.util.locations_to_items(locations, encoding) })
    vim.cmd('botright copen')
  end
end

--- Later, as the buffer is locked while an item is being accepted.
local function suggest()
  vim.schedule(function()
    if vim.startswith(vim.fn.mode(), 'i') then
      vim.lsp.completion.get()
    end
  end)
end

--- Goes to the entries that a code action drafted. At a gap, which ends its line or its element, opens the list.
local function show_draft(command, context)
  local place = command.arguments[1]
  local encoding = vim.lsp.get_client_by_id(context.client_id).offset_encoding
  vim.lsp.util.show_document(place, encoding, { reuse_win = true, focus = true })
  if place.suggest and vim.fn.mode() == 'n' then
    local is_at_end = vim.str_utfindex(vim.fn.getline('.'), encoding) <= place.range.start.character
    vim.api.nvim_feedkeys(vim.keycode((is_at_end and 'a' or 'i') .. '<C-X><C-O>'), 'n', false)
  end
end

M.commands = {
  ['express.showLocations'] = show_locations,
  ['express.suggest'] = suggest,
  ['express.why'] = function(command, context)
    require('express.commands').why(vim.lsp.get_client_by_id(context.client_id), command.arguments[1])
  end,
  ['express-lsp.show'] = show_draft,
}

local function set_up_completion(client, buffer, group)
  -- After the user's own on_attach, as only the first call's options count.
  vim.schedule(function()
    if vim.lsp.buf_is_attached(buffer, client.id) then
      vim.lsp.completion.enable(true, client.id, buffer)
    end
  end)
  -- By default one match opens no menu. CTRL-Y then accepts nothing, and copies a character from the line above.
  if vim.go.completeopt == vim.api.nvim_get_option_info2('completeopt', {}).default then
    vim.bo[buffer].completeopt = vim.go.completeopt .. ',menuone'
  end
  if vim.bo[buffer].filetype == 'express' then
    local outdent = require('express.indent').outdent_completed
    vim.api.nvim_create_autocmd('CompleteDone', { group = group, buffer = buffer, callback = outdent })
  end
end

--- A rename loads many buffers that nobody looks at. The server shows a buffer's older problems once it is in a window.
local function report_showing(client, buffer, group)
  -- Later, as Neovim puts each buffer that it loads in a hidden window for a moment.
  local report = vim.schedule_wrap(function()
    if vim.lsp.buf_is_attached(buffer, client.id) and vim.fn.win_findbuf(buffer)[1] then
      client:notify('express/didShow', { textDocument = { uri = vim.uri_from_bufnr(buffer) } })
    end
  end)
  report()
  vim.api.nvim_create_autocmd('BufWinEnter', { group = group, buffer = buffer, callback = report })
end

function M.on_attach(client, buffer)
  local group = vim.api.nvim_create_augroup('express.buffer.' .. buffer, {})
  set_up_completion(client, buffer, group)
  report_showing(client, buffer, group)
  if vim.bo[buffer].filetype == 'step' then
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
  end
  if client:supports_method('textDocument/codeLens') and vim.api.nvim_buf_get_name(buffer) ~= '' then
    lenses.attach(buffer)
  end
end

--- The client that serves `root`. One that is started here has no buffer yet, and may not be initialised.
function M.start(root)
  local config = vim.tbl_extend('force', vim.lsp.config.express, { root_dir = root })
  local id = vim.lsp.start(config, { attach = false, reuse_client = config.reuse_client })
  return id and vim.lsp.get_client_by_id(id)
end

return M
