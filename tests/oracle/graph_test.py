"""`graph` against sets, as the paper defines it; and its objects and links against NumPy."""

import itertools
import json
from collections import Counter, defaultdict

import grids
import numpy as np
from scipy import ndimage, spatial, stats
from support import Case

SCENE = """local scene = ed.scene { workflow = "graph", field = ed.open(given.field), params = given.params }
local world = scene:get "world"
local function links() return ed.array.columns(world.from, world.to, world.weights):table() end
local function members()
  local all = {}
  for id, node in pairs(scene:get("tree").named) do all[id] = node.part.objects:table() end
  return all
end
"""

RANDOM_OPERATIONS = """math.randomseed(given.seed)
local steps, values = {}, {}
local function any(list) return list[math.random(#list)] end
for _, kind in ipairs(world.kinds) do
  for _, attribute in ipairs(scene:get("attributes")[kind.id]) do
    values[kind.id .. attribute.name] = { kind.offset, attribute.get():table(), attribute.names ~= nil }
  end
end
for _ = 1, 30 do
  local made, lot, ids = scene:get "tree", math.random(10), {}
  for i = 1, math.random(2, 5) do ids[i] = any(made.leaves).id end
  local node, step = made.named[any(require("eddyline.base.value").keys(made.named))], nil
  if lot <= 4 then
    local attribute = any(scene:get("attributes")[node.kind.id])
    step = { "split", { node = node.id, by = attribute.name, bins = "quantile" } }
  elseif lot <= 6 and #made.leaves < 40 then
    step = { "structure", { nodes = ids } }
  elseif lot <= 7 and node.division then
    step = { "merge", { node = node.id } }
  elseif ids[1] ~= ids[2] then
    scene.params.strength = any { 1, 1, 5 }
    step = { any { "neighbors", "connectors" }, { nodes = ids } }
  end
  if step then
    scene:run("graph:" .. step[1], step[2])
    steps[#steps + 1] = { step[1], step[2], members(), scene:report() }
    steps[#steps][4].strength = scene.params.strength
  end
end
scene:save "a.json"
return { links(), values, steps }"""


def classes(objects, key):
    found = defaultdict(set)
    for one in objects:
        found[key(one)].add(one)
    return {frozenset(part) for part in found.values()}


class Operations(Case):
    def check_neighbors(self, report, nodes, near, chosen):
        inside = set().union(*(nodes[name] for name in chosen))
        first = set().union(*(near[one] for one in inside)) - inside
        second = set().union(*(near[one] for one in first))
        for node in report["nodes"]:
            own = nodes[node["id"]]
            self.assertAlmostEqual(node.get("share", 0), len(own & first) / len(own))
            self.assertEqual(node["distance"], [bool(own & ring) for ring in (inside, first, second, own)].index(True))

    def check_connectors(self, report, nodes, near, chosen):
        around = {name: set().union(*(near[one] for one in nodes[name])) for name in chosen}
        common = {frozenset(pair): around[pair[0]] & around[pair[1]] for pair in itertools.combinations(chosen, 2)}
        common = {pair: both for pair, both in common.items() if len(both) >= report["strength"]}
        got = {frozenset((pair["from"], pair["to"])): pair["strength"] for pair in report["pairs"]}
        self.assertEqual(got, {pair: len(both) for pair, both in common.items()})
        self.assertEqual(list(got.values()), sorted(got.values(), reverse=True))
        for node in report["nodes"]:
            own = nodes[node["id"]]
            wanted = 0 if node["id"] in chosen else len(own & set().union(*common.values())) / len(own)
            self.assertAlmostEqual(node.get("share", 0), wanted)

    def test_random_operations_agree_with_sets(self):
        seen = Counter()
        for seed, field in enumerate(["@five_critical_points:20", "@abc:16", "@two_swirls:20", "@double_gyre:24"]):
            given = {"field": field, "seed": seed, "params": {"count": 80, "cores": seed == 2, "clusters": 3}}
            links, values, steps = self.lua(SCENE + RANDOM_OPERATIONS, given)
            near, parts, before = defaultdict(set), None, {}
            for a, b, _ in links:
                near[a].add(b), near[b].add(a)
            for name, args, after, report in steps:
                after = {key: frozenset(objects) for key, objects in after.items()}
                before = before or {key: objects for key, objects in after.items() if "/" not in key}
                parts = parts or set(before.values())
                if "node" in args:
                    whole = before[args["node"]]
                    parts = {part for part in parts if not part <= whole} | {whole}
                if name == "split":
                    offset, column, nominal = values[args["node"][0] + args["by"]]
                    column = np.array(column, float)
                    own = column[np.array(list(whole), int) - offset - 1]
                    edges = np.nanquantile(own, [0.2, 0.4, 0.6, 0.8]) if np.isfinite(own).any() else []
                    level = np.where(np.isnan(column), -1, column if nominal else np.searchsorted(edges, column))
                    parts = parts - {whole} | classes(
                        whole, lambda one, level=level, offset=offset: level[int(one) - offset - 1]
                    )
                if name == "structure":
                    chosen = {before[key] for key in args["nodes"]}
                    for part in parts - chosen:
                        ties = {one: frozenset(other for other in chosen if near[one] & other) for one in part}
                        parts = parts - {part} | classes(part, ties.get)
                self.assertEqual({after[node["id"]] for node in report["nodes"]}, parts, (seed, name, args))
                self.assertEqual(sum(node["count"] for node in report["nodes"]), report["objects"])
                owner = {one: node["id"] for node in report["nodes"] for one in after[node["id"]]}
                weights = Counter()
                for a, b, weight in links:
                    weights[frozenset((owner[a], owner[b]))] += weight
                got = {frozenset((edge["from"], edge["to"])): edge["weight"] for edge in report["edges"]}
                self.assertEqual((got.keys(), len(got)), (weights.keys(), len(report["edges"])))
                np.testing.assert_allclose([got[key] for key in weights], list(weights.values()))
                if name in ("neighbors", "connectors"):
                    getattr(self, "check_" + name)(report, after, near, set(args["nodes"]))
                before = after
                seen[name] += 1
            self.assertEqual(self.report("open", "a.json", "--threads", 1)["nodes"], steps[-1][3]["nodes"])
        self.assertGreater(min(seen[name] for name in ("split", "structure", "merge", "neighbors", "connectors")), 2)

    def test_a_connector_needs_one_object_that_is_linked_to_both(self):
        """Figure 2, with two kinds that a script adds."""
        body = """local function kind(name, link)
              ed.kind.add(name, { noun = name, link = function(_, other)
                return link and other.id == "A" and link or {} end,
                objects = function() return { points = { { 1, 1, 1 }, { 2, 2, 2 } } } end })
            end
            kind("A"); kind("B", given)
            local scene = ed.scene { workflow = "graph", field = ed.open "@abc:8", params = { count = 5 } }
            scene:run("graph:split", { node = "A", by = "object" })
            scene:run("graph:connectors", { nodes = { "A" } })
            local report = scene:report()
            scene:run("graph:neighbors", { nodes = { "A/1" } })
            return { report.nodes[#report.nodes].share or 0, scene:report().nodes[#report.nodes - 1].distance }"""
        self.assertEqual(self.lua(body, [[1, 1, 1], [1, 2, 1]]), [0.5, 2])
        self.assertEqual(self.lua(body, [[1, 1, 1], [2, 2, 1]]), [0, 3])

    def test_old_nodes_stay_and_none_overlap(self):
        body = """for _, kind in ipairs { "L", "R" } do scene:run("graph:split", { node = kind, by = "entropy" }) end
            scene:run("graph:split", { node = "P", by = "object" })
            local before = scene:report().nodes
            scene:run("graph:split", { node = "L/high", by = "curvature" })
            local after = scene:report().nodes
            for _, node in ipairs(scene:get("tree").roots[3].children) do
              scene:run("graph:split", { node = node.id, by = "speed", bins = "quantile" })
            end
            return { before, after, scene:get "spread" }"""
        before, after, spots = self.lua(SCENE + body, {"field": "@two_swirls:32", "params": {"count": 300}})
        places = {node["id"]: (node["x"], node["y"]) for node in after}
        moves = [np.hypot(*np.subtract(places[n["id"]], (n["x"], n["y"]))) for n in before if n["id"] in places]
        self.assertLess(np.median(moves), 45)  # of 640
        spots = np.array(spots)
        self.assertGreaterEqual(len(spots), 40)
        gaps = spatial.distance.pdist(spots[:, :2]) - spatial.distance.pdist(spots[:, 2:], lambda a, b: a[0] + b[0])
        self.assertGreater(gaps.min(), 5)

    def test_formulas_edges_hiding_pairs_and_suggestions(self):
        body = """local function ids() return require("eddyline.workflows.graph.commands").ids(scene:get "visible") end
            local found = {}
            scene:run("graph:split", { node = "R", by = "2 * speed", edges = { 0.7, 0.5 } })
            found.slow, found.speeds = scene:get("tree").named["R/1"].count,
              scene:get("attributes").R.named.speed.get():table()
            scene:run("graph:hide", { nodes = { "R" } }); found.hidden = ids()
            scene:undo(); scene:undo(); found.undone = ids()
            scene:run("graph:suggest"); found.suggested = scene:commands()[1].args.splits
            scene:undo()
            scene:run("graph:split", { node = "P", by = "object" }); scene:run("graph:connectors", { nodes = { "P" } })
            scene:run("graph:pair", { rank = 2 })
            found.pair, found.pairs = scene:get("inspection").found:summary().sum, scene:report().pairs
            for _, args in ipairs { { node = "Q", by = "type" }, { node = "L", by = "entopy" }, { node = "L",
              by = "object" } } do
              found[args.node .. args.by] = select(2, pcall(scene.run, scene, "graph:split", args))
            end
            return found"""
        found = self.lua(SCENE + body, {"field": "@five_critical_points:20", "params": {"count": 1100}})
        self.assertEqual(found["slow"], (np.array(found["speeds"]) <= 0.25).sum())
        self.assertEqual((found["hidden"], found["undone"]), (["L", "P"], ["L", "P", "R"]))
        self.assertLessEqual({"L", "R"}, {split["node"] for split in found["suggested"]})  # one alone tells nothing
        self.assertEqual(found["pair"], found["pairs"][1]["strength"])
        for key, phrase in ("Qtype", "no node"), ("Lentopy", '"entropy"'), ("Lobject", "limit of 1000"):
            self.assertIn(phrase, found[key])

    def test_splitting_a_node_again_and_again_takes_no_more_room(self):
        body = """for i = 1, 30 do scene:run("graph:split", { node = "R", by = "speed", edges = { i / 50 } }) end
            scene:report() -- so that no stage still holds the tree before
            collectgarbage()
            local kept = 0
            for _ in pairs(scene:get("tree").named.R.part.divided) do kept = kept + 1 end
            return { #scene.state.rules, kept }"""
        self.assertEqual(self.lua(SCENE + body, {"field": "@abc:12", "params": {"count": 20}}), [1, 1])

    def test_a_level_stays_selected_when_its_edges_move(self):
        body = """scene:run("graph:split", { node = "R", by = "speed" })
            scene:run("graph:neighbors", { nodes = { "R/high" } })
            scene:run("graph:split", { node = "R", by = "speed", edges = { 0.1, 0.2, 0.3, 0.4 } })
            local moved = scene:report().selected
            scene:run("graph:split", { node = "R", by = "curl" })
            return { moved, #scene:report().selected }"""
        found = self.lua(SCENE + body, {"field": "@five_critical_points:20", "params": {"count": 50}})
        self.assertEqual(found, [["R/high"], 5])


class Objects(Case):
    def test_links_and_attributes_are_those_of_numpy(self):
        body = """local kinds, lines = world.kinds, {}
            for i = 1, kinds.L.count do lines[i] = kinds.L.lines:points(i) end
            return { links(), lines, kinds.P.points:table(), kinds.R.middles:table(),
              scene:get("attributes").R.named.speed.get():table(), scene.field:info().bounds,
              scene.field:sample(scene.field:nodes()):norm():table() }"""
        given = {"field": "@five_critical_points:20", "params": {"count": 60}}
        links, lines, points, middles, speeds, bounds, nodes = self.lua(SCENE + body, given)
        cell, first = (bounds[1] - bounds[0]) / 19, len(lines) + len(points) + 1
        boxes = {tuple((np.array(middle) + 0.5) // 5): first + i for i, middle in enumerate(middles)}
        points, wanted = np.array(points) / cell, {}
        for number, places in enumerate(
            [np.reshape(line, (-1, 3)) / cell for line in lines] + list(points[:, None]), 1
        ):
            wanted |= {(number, boxes[tuple(box)]): 1 for box in (places + 0.5) // 5}
            gaps = spatial.distance.cdist(places, points).min(0, initial=9) if number <= len(lines) else []
            wanted |= {(number, len(lines) + i): 2 - gap for i, gap in enumerate(gaps, 1) if gap < 2}
        got = {(a, b): weight for a, b, weight in links}
        self.assertEqual((got.keys(), len(links)), (wanted.keys(), len(wanted)))
        np.testing.assert_allclose([got[key] for key in wanted], list(wanted.values()), atol=1e-6)
        np.testing.assert_allclose(speeds, np.reshape(nodes, (4, 5) * 3).mean((1, 3, 5)).ravel(), rtol=1e-5)

    def test_entropy_pieces_clusters_and_refining(self):
        """Two streams, one against the other, with no critical point; the wall between them halves a row of boxes."""
        x, y, _ = np.moveaxis(grids.lattice(*[np.arange(20.0)] * 3), -1, 0)
        np.save(self.folder / "a.npy", np.stack([np.where(y < 7, 1, -1), 0 * x, 0 * x], -1) * 1.0)
        body = """local entropy, middles = scene:get("attributes").R.named.entropy.get(), world.kinds.R.middles
            scene:run("graph:split", { node = "R", by = "entropy", edges = { 0.5 } })
            scene:run("graph:split", { node = "R/1", by = "piece" })
            scene:run("graph:split", { node = "L", by = "cluster" })
            local before, seeds = members(), {}
            for i = 1, 90 do seeds[i] = world.kinds.L.lines:seed(i) end
            scene:run("graph:refine", { nodes = { "R/2" } })
            return { entropy:table(), middles:table(), before, seeds, scene:report() }"""
        entropy, middles, nodes, seeds, report = self.lua(
            SCENE + body, {"field": "a.npy", "params": {"count": 90, "clusters": 4, "length": 2}}
        )
        mixed = np.array(middles)[:, 1] == 7
        np.testing.assert_allclose(entropy, mixed * stats.entropy([2, 3], base=2), atol=1e-9)
        labels, count = ndimage.label(~mixed.reshape(4, 4, 4))
        self.assertEqual(
            sorted(len(nodes[f"R/1/{i + 1}"]) for i in range(count)), sorted(np.bincount(labels.ravel())[1:])
        )
        across = np.array(seeds)[:, 1:]
        spreads = [across[np.array(own, int) - 1].std(0).mean() for key, own in nodes.items() if key.startswith("L/")]
        self.assertLess(np.mean(spreads), 0.65 * across.std(0).mean())
        self.assertNotIn("P", nodes)
        self.assertEqual(report["objects"], 90 + 48 + 16 * 8)

    def test_unsteady_data_has_instants_and_tracks(self):
        body = """scene:run("graph:split", { node = "P", by = "time" }); scene:run("graph:split", { node = "R",
              by = "time" })
            scene:run("graph:split", { node = "R/1", by = "ftle", bins = "quantile" });
              scene:run("graph:connectors", { nodes = { "P" } })
            return scene:report()"""
        report = self.lua(SCENE + body, {"field": "@double_gyre:30", "params": {"count": 40}})
        nodes = {node["id"]: node for node in report["nodes"]}
        self.assertEqual([key for key in nodes if key[0] == "P"], ["P/4", "P/3", "P/2", "P/1"])
        self.assertEqual(nodes["F"]["share"], 1)
        self.assertIn("R/1/high", nodes)
        for edge in report["edges"]:
            if edge["from"][0] + edge["to"][0] == "PR":
                self.assertEqual(edge["from"][2], edge["to"][2])

    def test_a_scripts_points_last_and_link_only_within_the_box(self):
        body = """ed.kind.add("M", { noun = "moorings", objects = function() return { points = { { 1.5, 0.5, 0 },
              { 9, 9, 0 } } } end })
            local scene = ed.scene { workflow = "graph", field = ed.open "@double_gyre:30", params = { count = 20 } }
            scene:run("graph:split", { node = "R", by = "time" }); scene:run("graph:split", { node = "M",
              by = "object" })
            return scene:report().edges"""
        ends = {
            (edge["from"], edge["to"]) for edge in self.lua(body) if edge["to"][0] == "M" and edge["from"][0] == "R"
        }
        self.assertEqual(ends, {(f"R/{i}", "M/1") for i in (1, 2, 3, 4)})

    def test_a_scene_by_hand_runs_and_says_what_it_leaves_out(self):
        commands = [("refine", {"nodes": ["R"]}), ("suggest", {}), ("split", {"node": "P", "by": "sped"})]
        scene = {"eddyline": 1, "field": {"files": ["@abc:10"]}, "workflow": "graph", "params": {"count": 40}}
        scene["commands"] = [{"run": "graph:" + name, "args": args} for name, args in commands]
        (self.folder / "a.json").write_text(json.dumps(scene))
        done = self.eddyline("open", "a.json", "--report", "-")
        self.assertIn("by sped is left out", done.stderr)
        self.assertEqual(sum(node["count"] for node in json.loads(done.stdout)["nodes"] if node["kind"] == "R"), 64)
        np.save(self.folder / "a.npy", np.full((4, 4, 4, 3), np.nan))
        self.assertIn("masked", self.eddyline("graph", "a.npy", "--report", "-", status=1).stderr)

    def test_searches_are_scipys(self):
        for seed, width in enumerate((1, 3, 7)):
            random = np.random.default_rng(seed)
            points, queries, groups = (
                random.normal(size=(300, width)),
                random.normal(size=(50, width)),
                np.arange(300) // 60 + 1,
            )
            body = """local points, queries, groups = ed.array(given[1]), ed.array(given[2]), ed.array(given[3])
                local rows, gaps = ed.geometry.neighbors { points = points, queries = queries, count = 13 }
                return { rows:table(), gaps:table(), (ed.geometry.neighbors { points = points, queries = points,
                  groups = groups, query_groups = groups }):table() }"""
            rows, gaps, others = self.lua(body, [points.tolist(), queries.tolist(), groups.tolist()])
            wanted = spatial.KDTree(points).query(queries, 13)
            np.testing.assert_allclose(gaps, wanted[0])
            np.testing.assert_array_equal(rows, wanted[1] + 1)
            apart = spatial.distance.cdist(points, points) + 99 * (groups == groups[:, None])
            np.testing.assert_array_equal(others, apart.argmin(1) + 1)

    def test_the_command_line_opens_split_and_writes(self):
        words = ("graph", "@five_critical_points:16", "--count", 50, "--size", "640x400", "--samples", 1)
        report = self.report(*words, "--write", "P", "-o", "a.json", "-o", "a.svg", "-o", "a.png", "-o", "a.csv")
        self.assertLessEqual({"L/high", "R/low", "P/source"}, {node["id"] for node in report["nodes"]})
        self.assertEqual(json.loads((self.folder / "a.json").read_text())["commands"][0]["args"]["by"], "type")
        self.assertNotIn("<image", (self.folder / "a.svg").read_text())
        table = np.genfromtxt(self.folder / "a.csv", delimiter=",", names=True)
        self.assertEqual(len(table), sum(node["count"] for node in report["nodes"] if node["kind"] == "P"))
        self.eddyline("open", "a.json", "-o", "b.png")
        self.assertEqual((self.folder / "a.png").read_bytes(), (self.folder / "b.png").read_bytes())

    def test_lines_connect_the_hot_rooms_hottest_regions(self):
        body = """scene:run("graph:split", { node = "R", by = "T" }); scene:run("graph:split", { node = "R/high",
              by = "object" })
            scene:run("graph:connectors", { nodes = { "R/high" } })
            return scene:report()"""
        report = self.lua(
            SCENE + body, {"field": str(self.data_file("openfoam/legacy/hotRoom_400.vtk")), "params": {"count": 300}}
        )
        self.assertTrue(0 < report["nodes"][0]["share"] < 0.9)
        self.assertGreater(len(report["pairs"]), 1)
