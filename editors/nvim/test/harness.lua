-- Loads the plugin and runs tests against a copy of schemas/, printing TAP. Run a suite with
-- `nvim --clean --headless -n -l FILE`.

local M = {}

local plugin = vim.fn.fnamemodify(debug.getinfo(1, 'S').source:sub(2), ':p:h:h')
vim.opt.runtimepath:append(plugin)
-- Neovim does this itself after init.lua, but a script given with -l runs later still.
vim.cmd.runtime('plugin/express.lua')

--- A path with `/` as its separator, on Windows too. Tests compare paths only in this form.
function M.slashed(text)
  return vim.fn.has('win32') == 1 and (text:gsub('\\', '/')) or text
end

M.scratch = M.slashed(vim.fn.tempname())
M.library = M.scratch .. '/Zoë #1 work/Müller (2)/schemas'
local count, failures = 0, 0

function M.write(path, lines)
  vim.fn.mkdir(vim.fs.dirname(path), 'p')
  assert(vim.fn.writefile(lines, path) == 0)
end

for _, samples in ipairs({ plugin .. '/../../schemas', plugin .. '/../fixtures' }) do
  for name, kind in vim.fs.dir(samples, { depth = 5 }) do
    if kind == 'file' then
      M.write(M.library .. '/' .. name, vim.fn.readfile(samples .. '/' .. name))
    end
  end
end

function M.edit(path)
  vim.cmd('silent edit ' .. vim.fn.fnameescape(path))
  return vim.api.nvim_get_current_buf()
end

--- The path of the current buffer.
function M.path()
  return M.slashed(vim.api.nvim_buf_get_name(0))
end

function M.text(buffer)
  return table.concat(vim.api.nvim_buf_get_lines(buffer or 0, 0, -1, false), '\n')
end

--- Puts the cursor at the start of the first `text`.
function M.go_to(text)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search([[\C\V]] .. text, 'cW') > 0, 'not in the buffer: ' .. text)
end

function M.equal(actual, expected)
  assert(vim.deep_equal(actual, expected), ('expected %s, got %s'):format(vim.inspect(expected), vim.inspect(actual)))
end

function M.contains(text, part)
  assert(text:find(part, 1, true), ('expected %q in:\n%s'):format(part, text))
end

--- Repeats `attempt` until it raises no error.
function M.eventually(attempt)
  if not vim.wait(60000, function() return (pcall(attempt)) end, 20) then
    attempt()
  end
end

--- Opens a file of the library, waits for the server to have it, and goes to `text`.
function M.open(file, text)
  local buffer = M.edit(M.library .. '/' .. file)
  M.eventually(function()
    M.equal(#vim.lsp.get_clients({ bufnr = buffer, name = 'express' }), 1)
  end)
  M.go_to(text)
  return buffer
end

--- Enables the server that EXPRESS_LSP_BIN names, as the manual does.
function M.enable_server()
  vim.lsp.config('express', { cmd = { (assert(vim.env.EXPRESS_LSP_BIN, 'EXPRESS_LSP_BIN is not set')) } })
  vim.lsp.enable('express')
end

--- Another Neovim, set up as the manual says, to type in: this one reads no key while a script runs.
function M.typist()
  local setup = M.scratch .. '/init.lua'
  M.write(setup, {
    ('vim.opt.runtimepath:append(%q)'):format(plugin),
    "vim.lsp.config('express', { cmd = { vim.env.EXPRESS_LSP_BIN } })",
    "vim.lsp.enable('express')",
  })
  local command = { vim.v.progpath, '--clean', '--embed', '--headless', '-n', '-u', setup }
  local channel = vim.fn.jobstart(command, { rpc = true, cwd = M.library })
  local typist = {}
  function typist.type(keys)
    vim.rpcrequest(channel, 'nvim_input', keys)
  end
  function typist.get(expression)
    -- At a prompt, Neovim would answer only after a key.
    assert(not vim.rpcrequest(channel, 'nvim_get_mode').blocking, 'Neovim waits for a key')
    return vim.rpcrequest(channel, 'nvim_exec_lua', 'return ' .. expression, {})
  end
  --- Waits until the value of a Lua expression, as text, holds `part`.
  function typist.sees(expression, part)
    M.eventually(function()
      local value = typist.get(expression)
      M.contains(type(value) == 'string' and value or vim.inspect(value), part)
    end)
  end
  function typist.sees_path(part)
    M.eventually(function()
      M.contains(M.slashed(typist.get('vim.api.nvim_buf_get_name(0)')), part)
    end)
  end
  function typist.sees_text(part)
    typist.sees([[table.concat(vim.fn.getline(1, '$'), '\n')]], part)
  end
  return typist
end

--- The titles of the lenses above the cursor's line.
function M.lenses()
  local titles = {}
  local is_old = vim.fn.has('nvim-0.12') == 0
  for _, found in ipairs(vim.lsp.codelens.get(is_old and 0 or { bufnr = 0 })) do
    local lens = is_old and found or found.lens
    if lens.command and lens.range.start.line == vim.fn.line('.') - 1 then
      table.insert(titles, lens.command.title)
    end
  end
  return table.concat(titles, ' | ')
end

function M.retype(word)
  vim.cmd('normal! ciw' .. word)
end

function M.no_problems(buffer)
  M.eventually(function()
    M.equal(vim.diagnostic.get(buffer), {})
  end)
end

--- Waits for the buffer to have exactly one diagnostic, which marks `word`.
function M.problem_on(buffer, word)
  M.eventually(function()
    M.equal(vim.tbl_map(function(d)
      return vim.api.nvim_buf_get_text(buffer, d.lnum, d.col, d.end_lnum, d.end_col, {})[1]
    end, vim.diagnostic.get(buffer)), { word })
  end)
  return vim.diagnostic.get(buffer)[1]
end

--- The answer to a request about the place of the cursor.
function M.ask(method)
  local client = vim.lsp.get_clients({ bufnr = 0, name = 'express' })[1]
  local position = vim.lsp.util.make_position_params(0, client.offset_encoding)
  return assert(client:request_sync(method, position, 60000, 0)).result
end

--- Runs one test, then drops its windows, buffers and unsaved edits.
function M.test(name, body)
  if not name:find(vim.env.EXPRESS_LSP_TEST_NAME or '', 1, true) then
    return
  end
  count = count + 1
  local passed, problem = xpcall(body, debug.traceback)
  -- On a line of its own: Neovim ends none of its messages with a line break.
  io.write(('\n%s %d - Neovim: %s\n'):format(passed and 'ok' or 'not ok', count, name))
  if not passed then
    failures = failures + 1
    io.write('# ', problem:gsub('\n', '\n# ') .. '\n')
  end
  vim.cmd('silent! tabonly!')
  vim.cmd('silent! fclose!')
  vim.cmd('silent! cclose')
  vim.cmd('silent %bwipeout!')
end

function M.finish()
  io.write(('\n1..%d\n'):format(count))
  vim.cmd(failures == 0 and 'qall!' or 'cquit')
end

return M
