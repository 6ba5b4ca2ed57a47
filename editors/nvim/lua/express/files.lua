-- Tells the server's files from those that look like them, and finds the library that holds them.

local M = {}

local MAPPING_NAMES = { ['module.xml'] = true, ['mapping.yaml'] = true, ['mapping.yml'] = true }

local function lines(buffer, count)
  return buffer and buffer > 0 and vim.api.nvim_buf_get_lines(buffer, 0, count or -1, false) or {}
end

local function holds(buffer, patterns)
  for _, line in ipairs(lines(buffer)) do
    for _, pattern in ipairs(patterns) do
      if line:find(pattern) then
        return true
      end
    end
  end
  return false
end

local function has_folders(folder, ...)
  return vim.iter({ ... }):all(function(name)
    return vim.fn.isdirectory(vim.fs.joinpath(folder, name)) == 1
  end)
end

--- Such as fugitive://, which names no file on disk.
local function is_address(name)
  return name:find('^%a[%w+.-]+://') ~= nil
end

--- 'express' or 'expect', by the first line that is not blank: a schema opens with a remark or with
--- SCHEMA, and no Tcl script does. An empty file is judged by its name and folder.
function M.filetype(path, buffer)
  local opening = table.concat(lines(buffer, 200), '\n'):match('%S+')
  local is_schema
  if opening then
    is_schema = opening:find('^%(%*') or opening:find('^%-%-') or opening:upper() == 'SCHEMA'
  else
    local name = vim.fs.basename(path):lower()
    is_schema = name == 'arm.exp' or name == 'mim.exp' or name:find('_schema%.exp$') or M.library(path)
  end
  return is_schema and 'express' or 'expect'
end

--- 'step' for an exchange file. SystemTap scripts and stored procedures are called *.stp too, and keep the
--- filetype that Neovim gives them.
function M.data_filetype(path, buffer)
  if not path:lower():find('%.stp$') then
    return 'step'
  end
  local text = table.concat(lines(buffer, 200), '\n'):gsub('/%*.-%*/', ' '):upper()
  local is_exchange_file = text:find('^%s*ISO%-10303%-21%s*;') or (text == '' and M.library(path))
  return is_exchange_file and 'step' or 'stp'
end

--- Whether the server should have this buffer. Other projects have files of the same names, such as Java's
--- module.xml, and opening one should not start a server. An old revision would be checked against today's library.
function M.is_served(buffer)
  local path, filetype = vim.api.nvim_buf_get_name(buffer), vim.bo[buffer].filetype
  local name = vim.fs.basename(path)
  if is_address(path) then
    return false
  elseif filetype == 'express' then
    return true
  elseif path == '' then
    return false
  elseif filetype == 'step' then
    return true
  elseif MAPPING_NAMES[name] then
    return vim.uv.fs_stat(vim.fs.joinpath(vim.fs.dirname(path), 'arm.exp')) ~= nil
      or holds(buffer, { '<mapping_table', '^ae%s*:', '^sc%s*:' })
  elseif name:find('%.adoc$') then
    return M.library(path) ~= nil or holds(buffer, { '<<express:' })
  elseif name:find('descriptions%.xml$') or name == 'resource.xml' then
    return holds(buffer, { '<ext_description', '<express_ref' })
  end
  return filetype == 'yaml' and holds(buffer, { '^schemas%s*:' }) and holds(buffer, { '%.[eE][xX][pP]%f[%W]' })
end

--- The nearest folder at or above `path` with express.toml, or else with modules/ and resources/. Where that is a
--- schemas/ with documents/ beside it, it is the folder that holds both, so that one server has both.
function M.library(path)
  local configured = vim.fs.root(path, 'express.toml')
  if configured then
    return configured
  end
  for folder in vim.fs.parents(path .. '/.') do
    local parent = vim.fs.dirname(folder)
    if has_folders(folder, 'schemas/modules', 'schemas/resources', 'documents') then
      return folder
    elseif has_folders(folder, 'modules', 'resources') then
      return vim.fs.basename(folder) == 'schemas' and has_folders(parent, 'documents') and parent or folder
    end
  end
end

--- The folder that one server serves. A buffer with no name has only the library of the current folder, if any.
function M.root(path)
  if path == '' then
    return M.library(vim.fn.getcwd())
  end
  return M.library(path) or vim.fs.root(path, '.git') or vim.fs.dirname(path)
end

return M
