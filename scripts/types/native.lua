---@meta eddyline.native
-- The private module that bindings/ defines. Declare a function here when checked code comes to use it.

---@class eddyline.native
---@field Array eddyline.Array The metatable, to which Lua adds methods; and likewise the next four.
---@field Field eddyline.Field
---@field Image eddyline.Image
---@field Lines eddyline.Lines
---@field System eddyline.System
---@field files eddyline.native.files
---@field math eddyline.native.math
---@field ranks eddyline.native.ranks
---@field script_folder string
---@field post_notice fun(text: string) Set by Lua, and called by the engine.
---@field builtins { name: string, summary: string }[]
---@field derived_names string[]
---@field line_measures string[]
---@field point_types string[]
local native = {}

---@param image eddyline.Image
---@param dpi number Which its PNG records.
function native.set_dpi(image, dpi) end

---@param field eddyline.Field
---@return { array: string, unit: string, components: integer, component: integer, index: integer }[] parts The
---component 0 is the magnitude.
function native.array_parts(field) end

---@param field eddyline.Field
---@return number[] metres In a unit of each axis, or 0.
---@return number speed The metres a second in a unit of velocity, or 0.
---@return boolean levels z is in other units than x and y.
function native.unit_sizes(field) end

---@param field eddyline.Field
---@param velocity eddyline.Volume?
---@param ground eddyline.Ground
---@param points eddyline.Array
---@return eddyline.Array rows For each segment: its length, its length in the flow, circulation and flux.
function native.line_integrals(field, velocity, ground, points) end

---@param field eddyline.Field
---@param ends eddyline.Array
---@return eddyline.Array shares
function native.line_crossings(field, ends) end

---@param field eddyline.Field
---@param velocity eddyline.Volume
---@param ground eddyline.Ground
---@param plane { normal: number[], through: number[] }
---@return eddyline.Array row The area and the flux.
function native.plane_flux(field, velocity, ground, plane) end

---@param width integer
---@param height integer
---@return eddyline.Image
function native.image(width, height) end

---@param image eddyline.Image
---@return any pen That draws on it.
function native.pen(image) end

---@param path string
---@param pdf boolean Otherwise it is SVG.
---@param width number In a printer's points.
---@param height number
---@return any pen
function native.page(path, pdf, width, height) end

---@return number seconds From an arbitrary start.
function native.clock() end

---@param count? integer Sets their number; 0 takes all processors.
---@return integer
function native.threads(count) end

---@param bytes? integer Sets the budget.
---@return integer bytes 0 if there is no budget.
function native.memory(bytes) end

---@param choice? "auto"|"cpu"|"cuda"
---@return "cpu"|"cuda" in_use
function native.backend(choice) end

---@param limits? eddyline.Quota Nil lifts the limits.
function native.set_quota(limits) end

---@param name? string Nil when no stage is running.
---@param fraction? number
function native.progress_stage(name, fraction) end

function native.progress_clear() end

---@return boolean in_background Whether the running coroutine is one whose jobs yield.
function native.in_background() end

---@param thread thread
function native.make_background(thread) end

---@param text string
---@return string text Valid UTF-8.
function native.as_utf8(text) end

---@return integer
function native.process_id() end

---@param pid integer
---@return boolean is_running False for another user's.
function native.process_is_running(pid) end

---@param pid integer
---@return integer? parent
---@return integer? start_time With the pid, it tells a process from any other since the machine started.
function native.process_parent(pid) end

---@param pid integer
---@param entry string Such as "NAME=value".
---@return boolean has Whether the process started with it in its environment.
function native.process_has_variable(pid, entry) end

---@param type "float64"|"float32"|"int32"|"uint8"
---@param rows integer
---@param width integer
---@param values? number[]|number[][] Otherwise zeros.
---@return eddyline.Array
function native.array(type, rows, width, values) end

---@param field eddyline.Field
---@param quantity integer A scalar's number, or 0 for the velocity.
---@param time number
---@param count integer
---@param seed integer
---@param min_speed number
---@param opts { within?: number[] }
---@return eddyline.Array points
function native.scatter(field, quantity, time, count, seed, min_speed, opts) end

---With `timelines` among the options, it gives the arrays of a stream surface instead.
---@param field eddyline.Field
---@param opts table The checked options of Field:trace.
---@param seeds? eddyline.Array
---@return eddyline.Lines
---@return eddyline.Losses
function native.trace(field, opts, seeds) end

---The top speed and the share of valid nodes are missing until the field is loaded.
---@param field eddyline.Field
---@return table description
---@return string[] named_files
function native.describe(field) end

---Reads the first step of a deferred field.
---@param field eddyline.Field
---@param scalars_unseen? boolean
function native.load(field, scalars_unseen) end

---Finds the neighbours of a mesh's cells, and builds its locator.
---@param field eddyline.Field
function native.prepare(field) end

---@param field eddyline.Field
---@param most integer
---@return eddyline.Array positions
function native.nodes(field, most) end

---@param grid eddyline.Field
---@param axis integer
---@return number[] coordinates
function native.axis(grid, axis) end

---@param grid eddyline.Field
---@param first_layer integer From 0.
---@param count integer
---@return eddyline.Field
function native.slab(grid, first_layer, count) end

---@param field eddyline.Field
---@param points eddyline.Array
---@param steps eddyline.Array On the ground.
---@return eddyline.Array steps In the field's coordinates.
function native.from_ground(field, points, steps) end

---@param field eddyline.Field
---@param quantity integer A scalar's number, or 0 for the velocity.
---@param x number
---@param y number
---@param z number
---@param time? number
---@return number? u
---@return number? v
---@return number? w
function native.sample(field, quantity, x, y, z, time) end

---@param field eddyline.Field
---@param quantity integer|eddyline.Volume
---@param time number
---@param points eddyline.Array|eddyline.Lines
---@return eddyline.Array
function native.sample_all(field, quantity, time, points) end

---@param field eddyline.Field
---@param quantity integer A scalar's number, or 0 for the velocity.
---@param time number
---@return eddyline.Volume
function native.volume(field, quantity, time) end

---@param field eddyline.Field
---@param volume eddyline.Volume
---@return eddyline.Array
function native.volume_to_array(field, volume) end

---@param field eddyline.Field
---@param values eddyline.Array
---@param are_vectors? boolean
---@return eddyline.Volume
function native.volume_from_array(field, values, are_vectors) end

---@param field eddyline.Field
---@param velocity eddyline.Volume
---@param name string One of `derived_names`.
---@return eddyline.Volume
function native.derive(field, velocity, name) end

---@param grid eddyline.Field
---@param scalar eddyline.Volume
---@param level number
---@return eddyline.Array points
---@return eddyline.Array cells Triangles; in 2D, the sizes of lines.
function native.isosurface(grid, scalar, level) end

---@param grid eddyline.Field
---@param scalar eddyline.Volume
---@param opts table With `above` and `below`.
---@return eddyline.Array numbers For each node.
---@return eddyline.Array regions
function native.regions(grid, scalar, opts) end

---@param grid eddyline.Field
---@param scalar eddyline.Volume
---@param opts table With `above` and `below`.
---@return eddyline.Volume
function native.distance(grid, scalar, opts) end

---@param field eddyline.Field
---@param seeds eddyline.Field A grid.
---@param opts table With `start` and `duration`.
---@return eddyline.Volume
---@return eddyline.Losses
function native.ftle(field, seeds, opts) end

---@param field eddyline.Field
---@param points eddyline.Array
---@param opts table With `start` and `duration`.
---@param times? eddyline.Array Of each point.
---@return eddyline.Array
---@return eddyline.Losses
function native.advect(field, points, opts, times) end

---@param points eddyline.Array
---@param sizes eddyline.Array
---@param times? eddyline.Array
---@param speeds? eddyline.Array
---@param field? eddyline.Field
---@param stops? eddyline.Array The number of each line's stop reason.
---@param wraps? boolean Without a field: x is a longitude that goes all the way round.
---@return eddyline.Lines
function native.lines(points, sizes, times, speeds, field, stops, wraps) end

---@class eddyline.native.PolylineFile: userdata
---@field pieces fun(self: eddyline.native.PolylineFile): table[] Each has `points`, `sizes`, `on_points`, `on_lines`.

---@param path string
---@return eddyline.native.PolylineFile
function native.read_polylines(path) end

---@class eddyline.native.SurfaceFile: userdata
---@field parts fun(self: eddyline.native.SurfaceFile): table `points`, `triangles`, `sources`, `on_points`, `on_cells`

---@param path string
---@return eddyline.native.SurfaceFile
function native.read_surface(path) end

---@param layers eddyline.Layer[]
---@param camera eddyline.Camera
---@param shot table
---@param x number
---@param y number
---@param slack number
---@return eddyline.Array hit No rows, or one of the layer's index, its item, and x, y, z.
function native.pick(layers, camera, shot, x, y, slack) end

---@param path string
---@return eddyline.Array pixels
---@return eddyline.Array columns
function native.read_picture(path) end

---@param points eddyline.Array
---@param triangles eddyline.Array
---@param radians number
---@return eddyline.Array rows
---@return eddyline.Array triangles
function native.split_creases(points, triangles, radians) end

---@param field eddyline.Field
---@param scalar eddyline.Volume
---@param levels eddyline.Array
---@param opts table
---@return eddyline.Array points
---@return eddyline.Array sizes
---@return eddyline.Array levels
function native.cell_contours(field, scalar, levels, opts) end

---@param mesh eddyline.Field
---@param velocity eddyline.Volume
---@return userdata gradients
function native.node_gradients(mesh, velocity) end

---@param field eddyline.Field
---@param velocity eddyline.Volume
---@param points eddyline.Array
---@param gradients? userdata Of a mesh.
---@return eddyline.Array
function native.jacobian(field, velocity, points, gradients) end

---@param first eddyline.Lines
---@param second eddyline.Lines
---@return eddyline.Lines
function native.join_lines(first, second) end

---@param text string
---@param calendar string
---@return number? seconds After 1970.
function native.parse_date(text, calendar) end

---@param seconds number After 1970.
---@param calendar string
---@return string?
function native.format_date(seconds, calendar) end

---@class eddyline.native.files
local files = {}

---@param path string
---@param bytes string
function files.write(path, bytes) end

---Raises what writing the file would, without touching it.
---@param path string
function files.check_writable(path) end

---@param path string
---@param most_bytes integer
---@return string start As UTF-8, if the file is in UTF-16.
---@return integer size Of the whole file.
function files.read(path, most_bytes) end

---@param path string
---@param most_bytes integer
---@return eddyline.Array checksum One number.
function files.checksum(path, most_bytes) end

---@param text string
---@return string hexadecimal
function files.hash(text) end

---@param path string
---@param names string[] One for each column.
---@param rows eddyline.Array
function files.write_csv(path, names, rows) end

---@param paths string[]
---@return eddyline.Array bytes The paths of the files that those name, each ended by a NUL.
function files.named(paths) end

---@param bytes eddyline.Array From files.named.
---@return string[]
function files.split_names(bytes) end

---@param path string
---@return "folder"|"file"|"other"|nil
function files.kind(path) end

---@param path string
---@return integer? bytes
---@return integer? written In nanoseconds after 1970.
function files.status(path) end

---@param folder string
---@return string[] names With `.` and `..`; empty if the folder cannot be read.
function files.list(folder) end

---@param path string
---@return string? path Nil if there is no such file.
function files.real_path(path) end

---@param path string
---@param others_may_read? boolean
---@return boolean made
function files.make_folder(path, others_may_read) end

---The note beside a file's content, where the file system keeps such notes.
---@param path string
---@param text? string Sets it.
---@return string?
function files.stamp(path, text) end

---@param folder string
---@return boolean is_watched
function files.watch(folder) end

---@return boolean changed Whether anything in a watched folder has.
function files.changed() end

---@class eddyline.native.math
---@field binary fun(name: string, a: eddyline.Array, b: eddyline.Array, single?: boolean): eddyline.Array
---@field unary fun(name: string, a: eddyline.Array): eddyline.Array
---@field where fun(condition: eddyline.Array, yes: eddyline.Array, no: eddyline.Array): eddyline.Array
---@field gather fun(array: eddyline.Array, rows: eddyline.Array): eddyline.Array
---@field add_at fun(array: eddyline.Array, rows: eddyline.Array, values: eddyline.Array): eddyline.Array
---@field join fun(side_by_side: boolean, ...: eddyline.Array): eddyline.Array
---@field block fun(a: eddyline.Array, row: integer, rows: integer, column: integer, columns: integer): eddyline.Array
---@field range fun(first: number, step: number, count: integer): eddyline.Array
---@field random fun(rows: integer, width: integer, seed: integer): eddyline.Array
---@field lattice fun(corners: eddyline.Array, columns: integer, rows: integer): eddyline.Array
---@field inside fun(points: eddyline.Array, polygon: eddyline.Array): eddyline.Array
---@field norm fun(array: eddyline.Array): eddyline.Array
---@field find fun(array: eddyline.Array): eddyline.Array
---@field order fun(array: eddyline.Array): eddyline.Array
---@field running_sum fun(array: eddyline.Array): eddyline.Array
---@field eigen_general fun(matrices: eddyline.Array, size: integer): ...: eddyline.Array
---@field eigen_symmetric fun(matrices: eddyline.Array, size: integer, symmetrize: boolean): ...: eddyline.Array

---@class eddyline.native.ranks
---@field join fun(library: string): integer, integer This rank, and the number of ranks.
---@field split fun(color: integer): integer, integer The same, among the ranks of that color.
---@field leave fun()
---@field begin fun(count: integer)
---@field next fun(): integer
---@field gather fun(text: string): string
---@field connection_is_open fun(descriptor: integer): boolean

---@class eddyline.MeanGaps
---@field empty_steps integer
---@field partial_nodes integer
---@field fewest integer

---@param field eddyline.Field
---@param opts { first: integer, count: integer, squared_unit?: string, frame?: number[] }
---@return eddyline.Field
---@return eddyline.MeanGaps
function native.mean(field, opts) end

---@param field eddyline.Field
---@param opts table
---@param steps eddyline.Array Rows of the field's step, the result's time, and the other's time.
---@param scalars eddyline.Array Rows of the field's scalar, the other's or 0, and a factor.
---@param other? eddyline.Field
---@return eddyline.Field
function native.difference(field, opts, steps, scalars, other) end

---@param field eddyline.Field
---@param plane table
---@return eddyline.Field
function native.section(field, plane) end

---@param field eddyline.Field
---@param opts { center: number[], swept?: boolean }
---@param turns eddyline.Array A row of nine for each matrix.
---@return eddyline.Field
function native.copies(field, opts, turns) end

---@param grid eddyline.Field
---@param opts { axis: integer, level: number, touches: boolean }
---@return eddyline.Field
function native.mirror_grid(grid, opts) end

---@param field eddyline.Field
---@param opts table `length`, `time`, and changes to the units.
---@return eddyline.Field
function native.scaled(field, opts) end

---@param field eddyline.Field
---@param opts { cells: number }
---@return eddyline.Field
function native.smooth_field(field, opts) end

---@param field eddyline.Field
---@return integer count Of its scalars, without the velocity's component out of the plane, which comes last.
function native.own_scalar_count(field) end

---@param from string
---@param to string
---@return number? ratio Nil if values in the one unit cannot be turned into the other.
function native.unit_ratio(from, to) end

return native
