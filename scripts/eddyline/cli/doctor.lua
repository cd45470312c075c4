-- eddyline doctor
local ed = require "eddyline"
local flags = require "eddyline.cli.flags"
local native = require "eddyline.native"

---@param available boolean
---@param text string
---@return { available: boolean, detail: string }
local function finding(available, text) return { available = available, detail = text } end

---@type eddyline.Verb
return {
  usage = "doctor [--json]",
  help = "show what this machine draws and computes with",
  flags = { { "json", type = "boolean", help = "print it as JSON" } },
  run = function(given, operands)
    if operands[1] then flags.misuse("doctor takes no operands") end
    local found = {
      version = ed.version, gl = finding(native.find_gl()), cuda = finding(native.find_device()),
      cpu = native.processor(),
      backend = ed.backend(),
    }
    if given.json then return print(ed.json.encode(found, true)) end
    print("eddyline  " .. found.version)
    print("OpenGL    " .. found.gl.detail)
    print("CUDA      " .. found.cuda.detail)
    print(("CPU       %d threads, %s, %.1f GB of memory"):format(found.cpu.threads,
      found.cpu.avx2 and "with AVX2" or "without AVX2", found.cpu.memory / 1e9))
    print("back end  " .. found.backend)
  end,
}
