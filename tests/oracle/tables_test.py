"""Tables in text, as solvers, PIV software and spreadsheets write them."""

import gzip

import grids
import numpy as np
from reading import Reading
from writers import FLAT_POINTS, POINTS, ROWS, ROWS_3D, tecplot_elements, text

CLEAN = "x,y,u,v\n" + text(ROWS)


def with_columns(*columns, rows=ROWS):
    return np.column_stack([rows, *(np.broadcast_to(column, len(rows)) for column in columns)])


class Tables(Reading):
    def file(self, content, name="a.txt"):
        (self.folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return name

    def assert_flat(self, content, **options):
        info = self.assert_linear(self.file(content), FLAT_POINTS, True, **options)
        self.assertEqual(info["bounds"], [1, 3, -3, 3, 0, 0])
        return info


class Spellings(Tables):
    def test_every_way_to_save_one_table(self):
        european = CLEAN.replace(",", ";").replace(".", ",")
        forms = [CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")] + [
            gzip.compress(CLEAN.encode()),
            ("Größe: 5 µm\n" + CLEAN).encode("cp1252"),
            CLEAN.upper(),
            CLEAN.rstrip(),
            CLEAN + "\x1a",
            *(CLEAN.replace("\n", ending) for ending in ("\r\n", "\r", "\n\n", ",\n", "\n,,,\n", " \r\r\n")),
            *(CLEAN.replace(",", separator) for separator in (";", "\t", " ", ", ", "   ", "|", "\t\t")),
            european,
            "sep=;\n" + european,
            european.replace(";", "\t"),
            european.replace(";", " "),
            CLEAN.replace("-", "−"),
            '"x","y","u","v"\n' + text(ROWS, ",", lambda x: f'"{x:g}"'.replace(".", ",")),
            "Run 12, 3 May 2020,,\n\n5,4\n" + CLEAN.replace("v\n", "v\nmm,mm,m/s,m/s\n") + "# end\n",
            "x,y,u,v\n" + text(ROWS, ",", "{:.18e}".format),
            "x y u v\n" + text(ROWS, "", lambda x: f"{x:14.5E}".replace("E", "D")),
            "label,x,y,u,v\n" + "".join(f'"node, {i}",' + text([row]) for i, row in enumerate(ROWS)),
            "x,y,u,v\n" + text(np.column_stack([np.arange(20), ROWS])),
        ]
        for form in forms:
            with self.subTest(form[:60]):
                self.assertEqual(self.assert_flat(form)["dims"], [5, 4, 1])

    def test_any_order_of_rows_and_columns(self):
        random = np.random.default_rng(1)
        for _ in range(5):
            order = random.permutation(6)
            content = ",".join(np.array(list("xyzuvw"))[order]) + "\n" + text(random.permutation(ROWS_3D)[:, order])
            self.assertEqual(self.assert_linear(self.file(content), POINTS)["dims"], [5, 4, 3])

    def test_the_names_of_each_solver(self):
        headers = [
            '"Points:0","Points:1","Points:2","U:0","U:1","U:2"',
            "Points_0,Points_1,Points_2,Velocity_0,Velocity_1,Velocity_2",
            "x-coordinate, y-coordinate, z-coordinate, x-velocity, y-velocity, z-velocity",
            "[Name]\nPlane\n\n[Data]\nX [ m ], Y [ m ], Z [ m ], "
            "Velocity u [ m s^-1 ], Velocity v [ m s^-1 ], Velocity w [ m s^-1 ]",
            "X (m),Y (m),Z (m),Velocity[i] (m/s),Velocity[j] (m/s),Velocity[k] (m/s)",
            "% Model: a.mph\n% x,y,z,u (m/s),v (m/s),w (m/s)",
            "x_mm,y_mm,z_mm,Vx,Vy,Vz",
            "x,y,z,u1,u2,u3",
            "x,y,z,mean-x-velocity,mean-y-velocity,mean-z-velocity",
        ]
        for header in headers:
            with self.subTest(header):
                self.assertEqual(self.assert_linear(self.file(header + "\n" + text(ROWS_3D)), POINTS)["scalars"], [])
        for header in (
            "% X   Y   u (m/s) @ t=1   v (m/s) @ t=1",
            "x [px] y [px] u [px/frame] v [px/frame]",
            "X mm Y mm U m/s V m/s",
        ):
            self.assert_flat(header + "\n" + text(ROWS, " "))

    def test_columns_without_names(self):
        self.assertIn("taken as x,y,u,v", str(self.assert_flat(text(ROWS, " "))["notices"]))
        self.assert_linear(self.file(text(ROWS_3D, "\t")), POINTS)
        self.assertEqual(
            self.read(self.file(text(with_columns(0, np.arange(20) < 5), " ")), POINTS)["info"]["valid_fraction"], 0.75
        )
        self.assert_flat(text(ROWS[:, ::-1]), columns="v,u,y,x")
        self.assertEqual(self.assert_flat(text(ROWS).replace("\n", ",,\n"))["scalars"], [])
        self.assert_flat("v,u,y,x,\n" + text(with_columns(7, rows=ROWS[:, ::-1])))
        for names in ("y,x,v", "y,x,v,u,p,q"):
            self.assert_refused(["info", self.file(names + "\n" + text(ROWS))], "line 1", "4 columns", "--columns")
        self.assert_linear(self.file(text(ROWS_3D[:, 3:])), POINTS, dims=[5, 4, 3], bounds=[1, 3, -3, 3, 0, 0.5])
        self.assert_refused(["info", self.file("a,b,u,v\n" + text(ROWS))], "(a, b, u, v)", "--columns")

    def test_each_writers_invalid_vectors(self):
        bad = np.arange(20) == 0
        files = {
            "OpenPIV flags": "# x\ty\tu\tv\tflags\tmask\n" + text(with_columns(bad, 0), "\t"),
            "OpenPIV mask": "# x y u v flags mask\n" + text(with_columns(0, bad), " "),
            "PIVlab": "PIVlab by W.Th. & E.J.S., ASCII chart output - 01-Jan-2020\n"
            "FRAME: 1, filenames: A: a.bmp & B: b.bmp, conversion factor xy (px -> m): 1\n"
            "x [px],y [px],u [px/frame],v [px/frame],Vector type [-]\n" + text(with_columns(2 * ~bad)),
            "DaVis 8": '#DaVis 8.1.6 2D-vector 32 4 5 "position" "mm" "position" "mm" "velocity" "m/s"\n'
            + text(ROWS * ~np.outer(bad, [0, 0, 1, 1]).astype(bool), "\t").replace(".", ","),
            "DaVis 10": "x [mm];y [mm];Velocity u [m/s];Velocity v [m/s];isValid\n" + text(with_columns(~bad), ";"),
            "TSI": 'TITLE="C:\\a\\" VARIABLES="X mm", "Y mm", "U m/s", "V m/s", "CHC", '
            'DATASETAUXDATA Width="1024" ZONE I=5, J=4, F=POINT\n' + text(with_columns(1 - 2 * bad), ", "),
            "empty": CLEAN.replace("14,5.5", ",", 1),
            "words": CLEAN.replace("14,5.5", "#N/A,NaN", 1),
            "a mark": CLEAN.replace("14,5.5", "-9999,-9999", 1),
            "formulas": CLEAN.replace("14,5.5", "#DIV/0!,#VALUE!", 1),
            "flags left empty": "x,y,u,v,flags\n" + text(with_columns(np.where(bad, 1, np.nan))),
            "no row": "x,y,u,v\n" + text(ROWS[1:]),
        }
        for writer, content in files.items():
            with self.subTest(writer):
                found = self.read(self.file(content), [[1.2, -2, 0], [2.2, 0, 0]])
                self.assertEqual((found["info"]["valid_fraction"], found["info"]["scalars"]), (0.95, []))
                self.assert_values(found["velocity"], [[np.nan] * 3, grids.linear([2.2, 0, 0]) * [1, 1, 0]])

    def test_the_plain_names_and_the_velocitys_own_units_win(self):
        self.assert_flat("x,y,U,V,u',v'\n" + text(with_columns(1, 2)))
        both = "x [px],y [px],u [px/frame],v [px/frame],x [m],y [m],u [m/s],v [m/s]\n"
        self.assert_flat(both + text(np.hstack([ROWS * -7, ROWS])), vector=["u [m/s]", "v [m/s]"])
        self.assert_flat(both + text(np.hstack([ROWS, ROWS * -7])), vector=["u [px/frame]", "v [px/frame]"])

    def test_a_row_of_units_and_a_column_of_dates(self):
        rows = "".join(f"2024-02-{day}T06:00:00Z," + text([row]) for day in (28, 29) for row in ROWS)
        info = self.assert_flat("time,x,y,u,v\nUTC,mm,mm,m/s,m/s\n" + rows)
        self.assertEqual(info["times"], [np.datetime64(f"2024-02-{day}T06:00:00").astype(int) for day in (28, 29)])
        self.assertEqual((info["units"]["rates"][0], info["units"]["epoch"]), (1000, 0))

    def test_fortrans_exponents_of_three_digits(self):
        found = self.read(self.file("x y u v p q\n" + text(ROWS, " ").replace("\n", " 0.5-100 2\n")), FLAT_POINTS)
        self.assert_values(found["scalars"]["p"], 0, 1e-30)

    def test_files_without_times_go_by_their_numbers_and_the_interval(self):
        names = [
            self.file("x,y,u,v\n" + text(ROWS * [1, 1, i, i]), f"at_{t}.csv") for i, t in enumerate((5e-5, 1e-4, 2))
        ]
        self.assertEqual(
            self.assert_linear(names[::-1], FLAT_POINTS, True, 0.25, interval=0.25)["times"], [0, 0.25, 0.5]
        )

    def test_a_davis_file_that_ends_early(self):
        content = '#DaVis 8.1.6 2D-vector 32 4 5 "position" "mm"\n' + text(ROWS[:15], "\t")
        self.assert_refused(["info", self.file(content)], "15 rows", "20", "truncated")

    def test_damage_is_named_by_its_line(self):
        lines = CLEAN.splitlines()
        for number, line, phrase in (
            (2, "1,-3,1x,2", '"1x" in column 3'),
            (3, "1,2,oops,4", '"oops"'),
            (6, "1,2,3\x004,4", "column 3"),
            (9, "1,2,3", "has 3 values"),
            (21, "1,2,3,4,5", "more than the 4"),
        ):
            damaged = "\n".join([*lines[: number - 1], line, *lines[number:]])
            self.assert_refused(["info", self.file(damaged)], f"a.txt: line {number} ", phrase)
        for number in 2, 3, 4:
            self.assert_refused(
                ["info", self.file("\n".join([*lines[: number - 1], "1,2,3", *lines[number:]]))],
                f"line {number} has 3 values",
            )
        self.assert_refused(["info", self.file(CLEAN + text(ROWS * [1, 1, 2, 2]))], "repeat a position")


class Places(Tables):
    def test_rounded_and_noisy_coordinates_make_a_grid(self):
        nodes = grids.lattice(np.arange(30) / 7, np.arange(20) / 9, [0]).reshape(-1, 3)
        for noise, digits in (0, "{:.3f}"), (1e-12, "{:.17g}"), (1e-3, "{:.6f}"):
            rows = np.hstack(
                [nodes[:, :2] + np.random.default_rng(1).uniform(-noise, noise, (600, 2)), grids.linear(nodes)[:, :2]]
            )
            found = self.read(self.file("x,y,u,v\n" + text(rows, ",", digits.format)), [[2, 1, 0]])
            self.assertEqual((found["info"]["grid"], found["info"]["dims"]), ("uniform", [30, 20, 1]))
            self.assert_values(found["velocity"], [grids.linear([2, 1, 0]) * [1, 1, 0]], 3e-3)

    def test_scattered_points_leave_no_false_holes(self):
        random = np.random.default_rng(2)
        for dimensions, names in (2, "x,y,u,v\n"), (3, "x,y,z,u,v,w\n"):
            keep = [1, 1, dimensions == 3]
            nodes = random.random((5000, 3)) * keep
            name = self.file(
                names + text(np.hstack([nodes[:, :dimensions], grids.linear(nodes)[:, :dimensions]]), ",", repr)
            )
            self.assertEqual(
                self.assert_linear(name, random.uniform(0.08, 0.92, (5000, 3)) * keep, dimensions == 2)["grid"],
                "points",
            )

    def test_a_hole_among_points_stays_one(self):
        for dimensions, count in (2, 40), (3, 16):
            nodes = grids.lattice(*[np.linspace(0, 1, count)] * dimensions, *[[0]] * (3 - dimensions)).reshape(-1, 3)
            nodes[:, :dimensions] += np.random.default_rng(3).uniform(-0.15, 0.15, (len(nodes), dimensions)) / count
            nodes = nodes[np.linalg.norm(nodes[:, :dimensions] - 0.5, axis=1) > 0.3]
            name = self.file("x,y,z,u,v,w\n" + text(np.hstack([nodes, grids.linear(nodes)])))
            self.assertEqual(
                [
                    v[0] is None
                    for v in self.read(name, [[0.5, 0.5, 0.5], [0.6, 0.4, 0.5], [0.1, 0.2, 0.3]])["velocity"]
                ],
                [True, True, False],
            )

    def test_the_coarse_part_of_an_adaptive_mesh_is_kept(self):
        nodes = np.vstack(
            [
                grids.lattice(np.arange(40) / 40, np.arange(41) / 40, [0]).reshape(-1, 3),
                grids.lattice(1 + np.arange(11) / 20, np.arange(21) / 20, [0]).reshape(-1, 3),
            ]
        )
        self.assert_linear(
            self.file("x,y,z,u,v,w\n" + text(np.hstack([nodes, grids.linear(nodes)]))),
            [[0.3, 0.3, 0], [1.33, 0.71, 0]],
            True,
        )

    def test_time_steps_in_rows_and_in_columns(self):
        later = ROWS * [1, 1, 3, 3]
        by_rows = "x,y,u,v,Time\n" + text(with_columns(6, rows=later)) + text(with_columns(2))
        by_columns = "% x  y  u (m/s) @ t=2  v (m/s) @ t=2  u (m/s) @ t=6  v (m/s) @ t=6\n" + text(
            np.hstack([ROWS, later[:, 2:]]), " "
        )
        for content in by_rows, by_columns:
            found = self.read(self.file(content), FLAT_POINTS, 4)
            self.assertEqual(found["info"]["times"], [2, 6])
            self.assert_values(found["velocity"], grids.linear(FLAT_POINTS) * [2, 2, 0])
        self.assertEqual(self.assert_flat("x,y,u,v,T\n" + text(with_columns(np.arange(20) // 10)))["scalars"], ["T"])

    def test_millimetres_with_metres_a_second_give_seconds(self):
        name = self.file("x [mm],y [mm],u [m/s],v [m/s]\n" + text(ROWS * [1, 1, 0, 0] + [0, 0, 4, 0]))
        self.assertAlmostEqual(np.ptp(self.trace(name, seeds=[[2, 0]])[0][1]), 0.002 / 4, 9)

    def test_y_down_mirrors_positions_and_velocities_together(self):
        shifted = ROWS + [0, 10, 0, 0]
        scattered = np.vstack(
            [
                shifted,
                [[1.11, 7.3, *grids.linear([1.11, -2.7, 0])[:2]], [2.71, 12.1, *grids.linear([2.71, 2.1, 0])[:2]]],
            ]
        )
        for rows in shifted, scattered:
            found = self.read(self.file("x,y,u,v\n" + text(rows)), FLAT_POINTS * [1, -1, 1] + [0, 10, 0], y_down=True)
            self.assert_values(found["velocity"], grids.linear(FLAT_POINTS) * [1, -1, 0])
            self.assertEqual(found["info"]["bounds"][2:4], [7, 13])


class Tecplot(Tables):
    NAMES = 'TITLE = "a"\nVARIABLES = x, y, u, v\n'

    def test_ordered_zones(self):
        bodies = [
            "ZONE I=5, J=4, F=POINT\n" + text(ROWS, " "),
            "zone i=5 j=4 datapacking=block\n" + text(ROWS.T),
            "ZONE I=4, J=5\n" + text(ROWS, "\t"),
            "ZONE I=20\n" + text(ROWS, " "),
            "ZONE\n" + text(ROWS[::-1], " "),
            text(ROWS, " "),
            "ZONE I=5 J=4\n" + text(ROWS, ";").replace(".", ","),
            "ZONE I=5 J=4\n# note\n" + text(ROWS, " ") + 'TEXT X=1, Y=2, T="ZONE"\nGEOMETRY T=LINE\n1\n2\n0 0\n1 1\n',
        ]
        for body in bodies:
            with self.subTest(body[:40]):
                self.assertEqual(self.assert_flat(self.NAMES + body)["dims"], [5, 4, 1])
        self.assert_refused(
            ["info", self.file(self.NAMES + "ZONE I=5 J=3\n" + text(ROWS, " "))], "more values than zone 1"
        )
        self.assert_refused(["info", self.file(self.NAMES + "ZONE I=5 J=5\n" + text(ROWS, " "))], "zone 1", "truncated")

    def test_zones_as_blocks_and_as_steps(self):
        halves = "".join(f"ZONE I=5 J={len(rows) // 5}\n" + text(rows, " ") for rows in (ROWS[:10], ROWS[5:]))
        self.assertEqual(self.assert_flat(self.NAMES + halves)["cells"], 12)
        twice = self.NAMES + "".join("ZONE I=5 J=4\n" + text(ROWS * [1, 1, k, k], " ") for k in (0, 2))
        self.assertEqual(self.assert_linear(self.file(twice), FLAT_POINTS, True, 0.5)["times"], [0, 1])

    def test_elements_with_values_on_cells_and_shared_between_steps(self):
        later = (
            "ZONE N=20 E=12 ZONETYPE=FEQUADRILATERAL DATAPACKING=BLOCK SOLUTIONTIME=3 VARLOCATION=([5]=CELLCENTERED)\n"
        )
        later += "VARSHARELIST=([1-2,5]=1) CONNECTIVITYSHAREZONE=1\n40*0\n"
        found = self.read(self.file(tecplot_elements() + later), FLAT_POINTS, 2)
        self.assert_values(found["velocity"], grids.linear(FLAT_POINTS) * [0.5, 0.5, 0])
        self.assert_values(found["scalars"]["P"], 7.5)

    def test_a_brick_with_repeated_nodes_is_a_tetrahedron(self):
        nodes = np.vstack([np.zeros(3), np.eye(3)])
        content = (
            "VARIABLES=X Y Z U V W\nZONE N=4 E=1 F=FEPOINT ET=BRICK\n"
            + text(np.hstack([nodes, grids.linear(nodes)]), " ")
            + "1 2 3 3 4 4 4 4\n"
        )
        self.assert_linear(
            self.file(content), np.vstack([nodes, np.random.default_rng(1).dirichlet([1] * 4, 200) @ nodes])
        )
