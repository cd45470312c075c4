-- The annotations that editors and the type checker read, against what exists at run time.
local test, expect = ...
local native = require "eddyline.native"
local value = require "eddyline.base.value"

require "eddyline"

local function sources_in(folder, texts)
  for _, name in ipairs(native.files.list(folder)) do
    local path = folder .. "/" .. name
    if name:find("%.lua$") then texts[#texts + 1] = native.files.read(path, 1 << 24) end
    if not name:find("^%.") and native.files.kind(path) == "folder" then sources_in(path, texts) end
  end
  return texts
end

---By class: its fields, and the functions that are defined on a local that follows its `@class`.
local function read_declarations(texts)
  local members = {}
  for _, text in ipairs(texts) do
    local class_of_local, class = {}, nil
    for line in text:gmatch("([^\n]*)\n") do
      class = line:match("^%-%-%-@class ([%w_.]+)") or class
      local field = line:gsub("@field package ", "@field "):match("^%-%-%-@field ([%w_]+)")
      local holder, method = line:match("^function ([%w_]+)[.:]([%w_]+)%(")
      local owner = field and class or class_of_local[holder]
      if owner then
        members[owner] = members[owner] or {}
        members[owner][field or method] = true
      end
      local variable = line:match("^local ([%w_]+)")
      if variable then class_of_local[variable] = class end
      if not line:find("^%-%-") then class = nil end
    end
  end
  return members
end

local declared = read_declarations(sources_in(native.script_folder, {}))

local function missing_from(present, wanted)
  local missing = {}
  for _, name in ipairs(value.keys(wanted)) do
    if present[name] == nil and not name:find("^__") then missing[#missing + 1] = name end
  end
  return table.concat(missing, " ")
end

for _, class in ipairs { "Array", "Lines", "Field", "Image", "System" } do
  test(("every method of %s is declared"):format(class), function()
    expect.equal(missing_from(declared["eddyline." .. class], native[class]), "")
  end)

  test(("every declared method of %s exists"):format(class), function()
    expect.equal(missing_from(native[class], declared["eddyline." .. class]), "")
  end)
end

test("every operator of arrays is declared, and no other", function()
  local operators, metamethods = {}, {}
  for _, text in ipairs(sources_in(native.script_folder, {})) do
    for block in text:gmatch("%-%-%-@class eddyline%.Array%f[%W](.-)\n[^-]") do
      for name in block:gmatch("@operator (%a+)") do operators[name] = true end
    end
  end
  for name in ("add sub mul div mod pow unm idiv band bor bxor shl shr bnot concat len call"):gmatch("%a+") do
    metamethods[name] = native.Array["__" .. name] and true
  end
  expect.equal(value.keys(operators), value.keys(metamethods))
end)

test("whatever is declared of the native module exists", function()
  expect.equal(missing_from(native, declared["eddyline.native"]), "")
  for class, members in pairs(declared) do
    local part = class:match("^eddyline%.native%.(.+)")
    if part then expect.equal(missing_from(native[part], members), "") end
  end
end)
