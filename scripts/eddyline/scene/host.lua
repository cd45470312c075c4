-- What a scene asks of the program that it runs in. boot.lua fills it in, so that scenes do not depend on the window.
local errors = require "eddyline.base.errors"

local host = {}

---@type fun(scene: eddyline.Scene)
host.show = function() errors.raise("this program has no window; write a picture instead, with scene:export") end

return host
