-- The subcommands of :Express.

local clients = require('express.client')
local files = require('express.files')

local M = {}

local START_TIMEOUT_MS = 10000
local PROBLEMS_TITLE = 'EXPRESS problems'

local function fail(message)
  vim.notify('EXPRESS: ' .. message, vim.log.levels.ERROR)
end

--- The client of the file being worked on, with its URI. It is still that file when a page or a list beside it has
--- the cursor. With none in sight, it is the client of the library that holds the current folder, or any that runs.
local function current_client()
  for _, buffer in ipairs(vim.list_extend({ 0 }, vim.fn.tabpagebuflist())) do
    local attached = vim.lsp.get_clients({ bufnr = buffer, name = 'express' })[1]
    if attached then
      return attached, vim.uri_from_bufnr(buffer)
    end
  end
  local library = files.root('')
  local running = not library and vim.lsp.get_clients({ name = 'express' })[1]
  local client = running or clients.start(library or vim.fn.getcwd())
  local is_ready = client and vim.wait(START_TIMEOUT_MS, function()
    return client.initialized
  end)
  return is_ready and client or nil
end

--- Sends a request, and gives its result to `on_result`. The server's errors are written for the user.
local function ask(client, method, params, on_result)
  client:request(method, params, function(problem, result)
    if problem then
      fail(problem.message)
    elseif on_result then
      on_result(result)
    end
  end)
end

local function execute(client, name, argument, on_result)
  local arguments = { next(argument) and argument or vim.empty_dict() }
  ask(client, 'workspace/executeCommand', { command = 'express-lsp.' .. name, arguments = arguments }, on_result)
end

--- Shows text read-only in a window of its own, which `q` closes.
local function show_page(page)
  local name = 'express://' .. page.title
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    if vim.api.nvim_buf_get_name(buffer) == name then
      vim.api.nvim_buf_delete(buffer, { force = true })
    end
  end
  local buffer = vim.api.nvim_create_buf(false, true)
  vim.api.nvim_buf_set_lines(buffer, 0, -1, false, vim.split(page.text, '\r?\n', { trimempty = true }))
  vim.api.nvim_buf_set_name(buffer, name)
  vim.api.nvim_open_win(buffer, true, { vertical = vim.o.columns >= 160 })
  vim.bo[buffer].bufhidden = 'wipe'
  vim.bo[buffer].modifiable = false
  vim.bo[buffer].filetype = page.language
  vim.keymap.set('n', 'q', '<C-W>c', { buffer = buffer, desc = 'Close this page' })
end

--- Shows a page in which <CR> follows the link under the cursor, or else the next or the last one on its line.
local function show_linked_page(client, page)
  local origin, encoding = vim.api.nvim_get_current_win(), client.offset_encoding
  show_page(page)
  local namespace = vim.api.nvim_create_namespace('express.links')
  local lines, by_line = vim.api.nvim_buf_get_lines(0, 0, -1, false), {}
  for _, link in ipairs(page.links) do
    local line = link.range.start.line
    local first = vim.str_byteindex(lines[line + 1], encoding, link.range.start.character, false)
    local last = vim.str_byteindex(lines[line + 1], encoding, link.range['end'].character, false)
    vim.api.nvim_buf_set_extmark(0, namespace, line, first, { end_col = last, hl_group = 'Underlined' })
    by_line[line + 1] = by_line[line + 1] or {}
    table.insert(by_line[line + 1], { last = last, target = link.target })
  end
  local function follow()
    local line, column = unpack(vim.api.nvim_win_get_cursor(0))
    local links = by_line[line] or {}
    local link = vim.iter(links):find(function(candidate)
      return column < candidate.last
    end) or links[#links]
    if not link then
      return
    end
    -- The page stays in sight.
    if vim.api.nvim_win_is_valid(origin) then
      vim.api.nvim_set_current_win(origin)
    end
    vim.lsp.util.show_document(link.target, encoding, { reuse_win = true, focus = true })
  end
  vim.keymap.set('n', '<CR>', follow, { buffer = true, desc = 'Go to this line of the schema, or to this instance' })
end

--- Shows what decided a violation. `question` is the argument of the server's command.
function M.why(client, question)
  execute(client, 'why', question, function(page)
    show_linked_page(client, page)
  end)
end

--- Writes `text` to a temporary file with this `extension`, and opens that. `what` names it in a message.
local function open_in_viewer(text, extension, what)
  local path = vim.fn.tempname() .. extension
  vim.fn.writefile(vim.split(text, '\n'), path)
  local _, problem = vim.ui.open(path)
  if problem then
    fail(('the %s is in %s, but %s'):format(what, path, problem))
  end
end

--- Opens a drawing in the system's viewer: an SVG file, or one HTML file for all the pages of a large schema.
local function show_diagram(client, params, drawn)
  drawn = drawn or {}
  ask(client, 'express/diagram', vim.tbl_extend('force', params, { page = #drawn + 1 }), function(diagram)
    table.insert(drawn, diagram.svg)
    if #drawn < (diagram.pages or 1) then
      return show_diagram(client, params, drawn)
    end
    local opening = #drawn == 1 and '' or '<!DOCTYPE html><meta charset="utf-8"><title>EXPRESS-G</title>\n'
    open_in_viewer(opening .. table.concat(drawn, '<hr>\n'), #drawn == 1 and '.svg' or '.html', 'diagram')
  end)
end

local function rule_at_cursor()
  local line, column = unpack(vim.api.nvim_win_get_cursor(0))
  local found
  for _, diagnostic in ipairs(vim.diagnostic.get(0, { lnum = line - 1 })) do
    local is_under_cursor = diagnostic.col <= column and column < diagnostic.end_col
    if vim.startswith(diagnostic.source or '', 'express') and (is_under_cursor or not found) then
      found = diagnostic.code
    end
  end
  return found
end

--- Lists the problems in the quickfix list, which stays current as long as it is the one shown.
local function list_problems(client)
  local namespace = vim.lsp.diagnostic.get_namespace(client.id)
  local function is_shown()
    return vim.fn.getqflist({ title = 0 }).title == PROBLEMS_TITLE
  end
  local function fill(action)
    local items = vim.diagnostic.toqflist(vim.diagnostic.get(nil, { namespace = namespace }))
    vim.fn.setqflist({}, action, { title = PROBLEMS_TITLE, items = items })
  end
  local is_stale = false
  vim.api.nvim_create_autocmd('DiagnosticChanged', {
    group = vim.api.nvim_create_augroup('express.problems', {}),
    callback = function()
      if is_stale then
        return
      end
      is_stale = true
      vim.defer_fn(function()
        is_stale = false
        if is_shown() then
          fill('u')
        end
      end, 100)
    end,
  })
  fill(is_shown() and 'u' or ' ')
  vim.cmd('botright copen')
end

local function source_action(kind)
  return function()
    vim.lsp.buf.code_action({ context = { only = { kind }, diagnostics = {} }, apply = true })
  end
end

local function cursor(client)
  return vim.lsp.util.make_position_params(0, client.offset_encoding)
end

--- Each is run with the client, the URI of the current file if the server has it, and the command's argument.
local SUBCOMMANDS = {
  new = {
    run = function(client, uri, name)
      local function create(chosen)
        if chosen and chosen ~= '' then
          execute(client, 'newModule', { name = chosen, uri = uri })
        end
      end
      if name then
        create(name)
      else
        vim.ui.input({ prompt = 'Name of the new module: ' }, create)
      end
    end,
  },
  ['long-form'] = {
    needs_file = true,
    run = function(client, uri)
      execute(client, 'longForm', { uri = uri }, show_page)
    end,
  },
  compare = {
    needs_file = true,
    run = function(client, uri, revision)
      execute(client, 'compare', { uri = uri, revision = revision or 'HEAD' }, show_page)
    end,
  },
  coverage = {
    choices = { 'all' },
    run = function(client, uri, all)
      execute(client, 'coverage', { uri = not all and uri or nil }, show_page)
    end,
  },
  explain = {
    run = function(client, _, code)
      execute(client, 'explain', { code = code or rule_at_cursor() }, show_page)
    end,
  },
  why = {
    needs_file = true,
    run = function(client, uri, rule)
      M.why(client, { uri = uri, rule = rule, position = cursor(client).position })
    end,
  },
  eval = {
    run = function(client, uri, typed)
      local function evaluate(expression)
        if expression and expression ~= '' then
          execute(client, 'eval', { uri = uri, expression = expression }, function(page)
            show_linked_page(client, page)
          end)
        end
      end
      if not uri then
        fail('`eval` needs an exchange file that the server has: see :checkhealth express')
      elseif typed then
        evaluate(typed)
      else
        vim.ui.input({ prompt = 'Expression: ' }, evaluate)
      end
    end,
  },
  problems = {
    choices = { 'all', 'new' },
    run = function(client, _, which)
      local hidden = (clients.status[client.id] or {}).hidden or 0
      if which then
        execute(client, 'showProblems', { which = which })
      elseif hidden > 0 then
        vim.notify(('EXPRESS: %d older not listed; `:Express problems all` adds them'):format(hidden))
      end
      list_problems(client)
    end,
  },
  diagram = {
    needs_file = true,
    choices = { 'schema', 'around', 'path' },
    run = function(client, uri, view)
      show_diagram(client, {
        textDocument = { uri = uri },
        level = view == 'schema' and 'schema' or 'entity',
        focus = view == 'around' and vim.fn.expand('<cword>') or nil,
        position = view == 'path' and cursor(client).position or nil,
      })
    end,
  },
  description = {
    needs_file = true,
    run = function(client)
      ask(client, 'express/description', cursor(client), function(found)
        if not found then
          return fail('there is no schema in this file')
        end
        local text = found.asciidoc:gsub('<<express%-link%-%d+,(.-)>>', '%1')
        show_page({ title = found.title, language = 'asciidoc', text = ('= %s\n\n%s'):format(found.title, text) })
      end)
    end,
  },
  document = {
    needs_file = true,
    run = function(client)
      ask(client, 'express/document', vim.tbl_extend('force', cursor(client), { standalone = true }), function(found)
        if not found then
          return fail('this file belongs to no module or schema')
        end
        open_in_viewer(found.html, '.html', 'document')
      end)
    end,
  },
  fix = { needs_file = true, run = source_action('source.fixAll') },
  imports = { needs_file = true, run = source_action('source.organizeImports') },
  lens = {
    needs_file = true,
    run = function()
      vim.lsp.codelens.run()
    end,
  },
}

local function names()
  local all = vim.tbl_keys(SUBCOMMANDS)
  table.sort(all)
  return all
end

--- `line` is all that was typed after `:Express`. An expression needs its spaces and backslashes as they are.
function M.run(words, line)
  local name = words[1]
  local argument = words[2] and (name == 'eval' and line and line:match('^%s*%S+%s+(.*)') or table.concat(words, ' ', 2))
  local subcommand = SUBCOMMANDS[name]
  if not subcommand then
    return fail('the commands are ' .. table.concat(names(), ', '))
  elseif argument and subcommand.choices and not vim.list_contains(subcommand.choices, argument) then
    return fail(('`%s` takes %s, or nothing'):format(name, table.concat(subcommand.choices, ', ')))
  elseif subcommand.needs_file and not vim.lsp.get_clients({ bufnr = 0, name = 'express' })[1] then
    return fail(('`%s` needs a schema or a mapping that the server has: see :checkhealth express'):format(name))
  end
  local client, uri = current_client()
  if not client then
    return fail('the server did not start: see :checkhealth express')
  end
  subcommand.run(client, uri, argument)
end

function M.complete(typed, line)
  local name = line:match('^%s*%S+%s+(%S+)%s')
  local offered = name and (SUBCOMMANDS[name] or {}).choices or (not name and names()) or {}
  return vim.tbl_filter(function(word)
    return vim.startswith(word, typed)
  end, offered)
end

return M
