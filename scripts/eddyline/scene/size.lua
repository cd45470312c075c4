-- The size of a scene's pictures: in pixels, or on paper, with a resolution and a font size.
local errors = require "eddyline.base.errors"
local options = require "eddyline.base.options"
local value = require "eddyline.base.value"

---@class eddyline.SizeOptions
---@field size? integer[]|string In pixels (1280 by 800), or on paper, as in "85mmx60mm".
---@field dpi? number Pixels in an inch; by default 300 for a size on paper.
---@field font_size? number In points; by default 8 for a size on paper.

---What was asked for beside pixels.
---@class eddyline.Paper
---@field size? string
---@field pixels? integer[] What that size gave. Assigning other pixels to scene.size drops it.
---@field dpi? number
---@field font_size? number

---@class eddyline.Page
---@field width number In printer's points.
---@field height number
---@field dpi number
---@field states_dpi boolean A PNG records it.
---@field scale? number The pixels of one of the canvas's points, if a font size is in force.

local size = { LABEL_SIZE = 14 } -- in the canvas's points; a font size is the size of this text on paper

local MOST_PIXELS = 16384
local PIXELS = { type = "numbers", length = 2, min = 1, max = MOST_PIXELS }
local INCHES = { mm = 1 / 25.4, cm = 1 / 2.54, ["in"] = 1, pt = 1 / 72 }
local SCREEN_DPI, PRINT_DPI, PRINT_FONT_SIZE = 96, 300, 8

size.DEFAULT = { 1280, 800 }

---@type eddyline.Declaration[]
size.options = {
  { "size", type = "any" },
  { "dpi", type = "number", min = 10, max = 10000,
    help = "pixels in an inch, which a PNG records; by default 300 for a size on paper" },
  { "font_size", type = "number", min = 2, max = 200, meta = "POINTS",
    help = "of the text on paper; by default 8 for a size on paper, or more on a poster" },
}

---@param text string
---@param name string For errors.
---@return number[]? inches Nil if the size is in pixels.
---@return integer[]? pixels
local function parse(text, name)
  local width, height = text:match("^(%d+)[xX](%d+)$")
  if width then return nil, options.check_one(PIXELS, { tonumber(width), tonumber(height) }, name) end
  local across, across_unit, down, unit = text:lower():match("^([%d.]+)%s*(%a-)%s*x%s*([%d.]+)%s*(%a+)$")
  if not (tonumber(across) and tonumber(down)) then
    errors.raise("%s must look like 1280x800 or 85mmx60mm, not %s", name, value.printable(text))
  end
  local inches = {}
  for i, side in ipairs { { across, across_unit == "" and unit or across_unit }, { down, unit } } do
    if not INCHES[side[2]] then errors.raise("%s: %s is no unit of paper; use mm, cm, in or pt", name, side[2]) end
    inches[i] = tonumber(side[1]) * INCHES[side[2]]
    if inches[i] == 0 then errors.raise("%s: a side of %s has no length", name, text) end
  end
  return inches
end

---Checks a size, and gives it as a list of pixels or as the text of a size on paper.
---@param given any
---@param name string For errors.
---@return integer[]|string
function size.check(given, name)
  if type(given) ~= "string" then return value.map(options.check_one(PIXELS, given, name), math.floor) end
  return select(2, parse(given, name)) or given
end

---@param given eddyline.SizeOptions
---@param where string
---@return integer[] pixels
---@return eddyline.Paper
function size.resolve(given, where)
  local checked = size.check(given.size or size.DEFAULT, where .. ": size")
  local paper = { dpi = given.dpi, font_size = given.font_size }
  if type(checked) ~= "string" then return checked, paper end
  local dpi = given.dpi or PRINT_DPI
  local pixels = value.map(parse(checked, "size") or {}, function(inches) return math.floor(inches * dpi + 0.5) end)
  if math.max(pixels[1], pixels[2]) > MOST_PIXELS or math.min(pixels[1], pixels[2]) < 1 then
    errors.raise("%s at %g dpi is %.0f by %.0f pixels, and a side must have from 1 to %d; change the size or the dpi",
      checked, dpi, pixels[1], pixels[2], MOST_PIXELS)
  end
  paper.size, paper.pixels = checked, value.copy(pixels)
  return pixels, paper
end

---The options that give a scene's size.
---@param scene eddyline.Scene
---@return eddyline.SizeOptions
function size.of(scene)
  local paper = scene.paper
  local on_paper = paper.size and value.equal(paper.pixels, scene.size)
  return { size = on_paper and paper.size or scene.size, dpi = paper.dpi, font_size = paper.font_size }
end

---Changes those of a scene's size, resolution and font size that are given.
---@param scene eddyline.Scene
---@param given eddyline.SizeOptions
---@param where string
function size.change(scene, given, where)
  local wanted = size.of(scene)
  if type(wanted.size) == "string" and type(size.check(given.size or wanted.size, where .. ": size")) == "table" then
    wanted = {} -- the resolution and the font size belonged to the paper
  end
  wanted = value.merge(wanted, { size = given.size, dpi = given.dpi, font_size = given.font_size })
  scene.size, scene.paper = size.resolve(wanted, where)
end

---@param scene eddyline.Scene
---@return eddyline.Page
function size.page(scene)
  local asked = size.of(scene)
  local inches = type(asked.size) == "string" and parse(asked.size --[[@as string]], "size") or nil
  local dpi, font_size = asked.dpi or inches and PRINT_DPI or SCREEN_DPI, asked.font_size
  local page = { dpi = dpi, states_dpi = inches ~= nil or asked.dpi ~= nil }
  page.width = 72 * (inches and inches[1] or scene.size[1] / dpi)
  page.height = 72 * (inches and inches[2] or scene.size[2] / dpi)
  if inches and not font_size then -- on a poster, the text keeps the share of the page that it has on a screen
    local enlargement = math.sqrt(page.width * page.height / (size.DEFAULT[1] * size.DEFAULT[2]))
    font_size = math.max(PRINT_FONT_SIZE, math.floor(size.LABEL_SIZE * enlargement))
  end
  page.scale = font_size and font_size / size.LABEL_SIZE * dpi / 72
  return page
end

return size
