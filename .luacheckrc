std = "lua54"
max_line_length = 120
self = false
files["scripts/types"] = { unused = false, ignore = { "241" } } -- declarations without bodies
