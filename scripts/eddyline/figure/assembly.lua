-- Joins the contents of several panels into one. Panes that are to have one camera get one name.
local panels = require "eddyline.figure.panels"
local value = require "eddyline.base.value"

local assembly = {}

---@param a number[]
---@param b number[]
---@return number[]
local function enclosing(a, b)
  return value.map(a, function(bound, i) return (i % 2 == 1 and math.min or math.max)(bound, b[i]) end)
end

---Whether two pictures can be seen through one camera.
---@param a eddyline.Picture
---@param b eddyline.Picture
---@return boolean
local function can_share_camera(a, b)
  return a.bounds ~= nil and b.bounds ~= nil and a.flat == b.flat and (a.degrees or false) == (b.degrees or false)
end

---@param content eddyline.Content
local function share_bounds(content)
  local whole = {}
  for _, picture in ipairs(content.pictures) do
    if picture.bounds then whole[picture.name] = enclosing(picture.bounds, whole[picture.name] or picture.bounds) end
  end
  for _, picture in ipairs(content.pictures) do picture.bounds = picture.bounds and whole[picture.name] end
end

---@param scene eddyline.Scene One that has panels.
---@param gather fun(panel: eddyline.Scene, index: integer): eddyline.Content, number Also gives the panel's own scale.
---@return eddyline.Content
function assembly.gather(scene, gather)
  local list, sheet = panels.of(scene)
  local content = { scene = scene, pictures = {}, panels = {}, sheet = sheet, overlaid = {}, animated = false,
    viewed = false }
  local caption = nil
  for i, panel in ipairs(list) do
    local own, scale = gather(panel.scene, i)
    local document, cameras = panel.scene.document, {}
    for _, picture in ipairs(own.pictures) do
      local name, role = picture.name, picture.name
      local shares = sheet.shares.camera and role == "main"
        and can_share_camera(content.pictures[1] or picture, picture)
      if role == "main" and i > 1 and not shares then name = "panel " .. i end
      if role ~= "main" and panel.is_stored then name = ("panel %d %s"):format(i, role) end
      cameras[name] = panel.is_stored and document.cameras[role] or nil
      local renamed = value.merge(picture, { name = name, role = role })
      renamed.live = nil -- its memory is kept by name
      if panel.title then renamed.title = nil end
      if panel.is_difference and role == "main" then renamed.caption = caption end -- its title says what it is
      if role == "main" then caption = renamed.caption end
      content.pictures[#content.pictures + 1] = renamed
    end
    content.animated, content.viewed = content.animated or own.animated, content.viewed or own.viewed
    content.panels[i] = {
      scene = panel.scene, count = #own.pictures, overlaid = own.overlaid, letter = panel.letter, title = panel.title,
      cameras = cameras, layout = panel.is_stored and document.layout or nil,
      points = panel.is_stored and panels.usual_size(panel.scene, scale) or nil,
    }
  end
  share_bounds(content)
  return content
end

return assembly
