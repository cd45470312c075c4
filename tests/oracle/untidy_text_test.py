"""Tables and other text as Fortran programs, spreadsheets and people leave them."""

import csv
import io
import itertools
import struct

import grids
import numpy as np
import writers
from reading import Reading
from writers import NODES, POINTS, ROWS, ROWS_3D, VALUES, text

CLEAN = "x,y,u,v\n" + text(ROWS)
LINES = CLEAN.splitlines(True)


def fortran_f(width, decimals):
    def edit(x):
        digits = f"{x:{width}.{decimals}f}"
        return digits if len(digits) == width else "*" * width

    return edit


def fortran_e(width, decimals, letter="E"):
    """As gfortran writes Ew.d: the leading zero goes if there is no room, and the letter beyond 99."""

    def edit(x):
        digits, power = f"{abs(x):.{decimals - 1}e}".split("e")
        power = int(power) + (x != 0)
        rest = "." + digits.replace(".", "") + (f"{power:+04d}" if abs(power) > 99 else f"{letter}{power:+03d}")
        sign = "-" * int(x < 0)
        return (sign + "0" * (len(sign + rest) < width) + rest).rjust(width)

    return edit


def wrapped(values, edit, each):
    values = np.ravel(values)
    return text([values[i : i + each] for i in range(0, len(values), each)], "", edit)


class Text(Reading):
    def file(self, content, name="a.txt"):
        (self.folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return name

    def assert_rows(self, content, rows, *phrases):
        """The file has these x, y, u, v, and a notice with each phrase; with none, it has nothing to say."""
        found = self.read(self.file(content), np.column_stack([rows[:, :2], 0 * rows[:, 0]]))
        self.assert_values(np.array(found["velocity"], float)[:, :2], rows[:, 2:4], 1e-6 * np.nanmax(abs(rows)))
        notices = [notice for notice in found["info"]["notices"] if "velocity's components" not in notice]
        for phrase in phrases:
            self.assertIn(phrase, "\n".join(notices))
        if not phrases:
            self.assertEqual(notices, [])
        return found

    def assert_masks(self, content, masked, *phrases):
        """The file is ROWS, without the vectors of some corners."""
        found = self.read(self.file(content), [[2.2, 0, 0], *([*ROWS[row, :2], 0] for row in masked)])
        self.assert_values(found["velocity"], [grids.linear([2.2, 0, 0]) * [1, 1, 0], *[[np.nan] * 3] * len(masked)])
        self.assertAlmostEqual(found["info"]["valid_fraction"], 1 - len(masked) / 20)
        for phrase in phrases:
            self.assertIn(phrase, "\n".join(found["info"]["notices"]))


class Fortran(Text):
    def test_numbers_that_run_together(self):
        for edit in fortran_e(11, 4), fortran_e(10, 4, "D"), fortran_e(9, 3), "{:11.4E}".format, fortran_f(6, 3):
            rows = np.column_stack([ROWS[:, :2], (ROWS[:, 2:] / 4).round(2)])
            with self.subTest(edit(-1.5)):
                self.assert_rows("x y u v\n" + text(rows, "", edit), rows)

    def test_fields_without_a_gap_in_any_row(self):
        rows = ROWS + 500
        self.assert_rows("x y u v\n" + text(rows, "", fortran_f(7, 3)), rows)
        self.assert_rows("x y u v\n" + text(rows, "", "{:10.4E}".format), rows)

    def test_random_formats(self):
        """Fields of mixed widths are read right if some row shows where each ends."""
        random = np.random.default_rng(5)
        for _ in range(25):
            decimals = random.integers(1, 5, 4)
            edits = [fortran_f(5 + d, d) for d in decimals]
            rows = np.column_stack([ROWS[:, :2] * [400, 300], random.integers(-9999, 99999, (20, 2)) / 10])
            rows[10, 2:] = 1
            content = "".join(
                f"{i + 990:4d}" + "".join(edit(x) for edit, x in zip(edits, row, strict=True)) + "\n"
                for i, row in enumerate(rows)
            )
            with self.subTest(content):
                self.assert_rows("id x y u v\n" + content, rows)

    def test_exponents_without_a_letter(self):
        rows = np.column_stack([ROWS, np.full(20, 1e-120), np.full(20, 2e-130), np.full(20, -3e-105), ROWS[:, 2]])
        for width in 10, 11:
            found = self.assert_rows("x y u v a b c p\n" + text(rows, "", fortran_e(width, 4)), ROWS)
            self.assert_values([found["scalars"][name] for name in "abc"], 0, 1e-30)
            self.assert_values(found["scalars"]["p"], ROWS[:, 2])

    def test_overflows_are_masked(self):
        rows = ROWS.copy()
        rows[0, 2:] = rows[19, 3] = rows[4, 2] = 1e9
        for separator in "", " ", ",":
            content = separator.join(["x ", "y ", "u ", "v\n"]) + text(rows, separator, fortran_f(8, 3))
            self.assert_masks(content, [0, 4, 19], "stars, are masked (4)", "line 2")
        rows = ROWS.copy()
        rows[19, 0] = 1e9
        self.assert_masks("x y u v\n" + text(rows, "", fortran_f(8, 3)), [19], "row 20 of its values has no usable x")

    def test_blank_fields_and_repeat_counts(self):
        lines = text(ROWS, "", fortran_f(8, 3)).splitlines(True)
        lines[4] = lines[4][:16] + " " * 8 + lines[4][24:]
        self.assert_masks("x y u v\n" + "".join(lines), [4])
        found = self.assert_rows("x y u v p q\n" + text(ROWS, " ").replace("\n", " 2*0.5\n"), ROWS)
        self.assert_values(found["scalars"]["q"], 0.5)

    def test_rows_that_list_directed_output_wraps(self):
        edit = "{:24.15f}".format
        self.assert_rows("x y u v\n" + "".join(wrapped(row, edit, 3) for row in ROWS), ROWS, "each over 2 lines")
        content = " x y z u v w\n" + wrapped(ROWS_3D, edit, 3)
        self.assert_linear(self.file(content.replace("\n", "\r\n")), POINTS)

    def test_three_columns_under_six_words_are_not_wrapped(self):
        for heading in "x [m] y [m] p [Pa]", "the pressure on the lower wall":
            self.assert_refused(["info", self.file(heading + "\n" + text(ROWS[:, :3], " "))], "4 or more numbers")

    def test_tecplot(self):
        head = "VARIABLES = x, y, u, v\nZONE I=5, J=4, F=BLOCK\n"
        self.assert_rows(head + wrapped(ROWS.T, fortran_e(10, 4, "D"), 7), ROWS)
        rows = ROWS.copy()
        rows[[0, 19], 2] = rows[0, 3] = 1e9
        self.assert_masks(head + wrapped(rows.T, fortran_f(8, 3), 7), [0, 19], "stars, are masked (3)")


class Spreadsheets(Text):
    def test_lines_that_are_no_rows(self):
        for place, line in [
            *((place, LINES[0]) for place in (2, 3, 11, 21)),
            (11, '\ufeff"X","Y","U","V"\n'),
            (11, "Time = 0.5\n"),
            (11, "----------\n"),
            (21, "Average,,0.275,0.225\n"),
            (21, "Total,0,5.5,4.5\n"),
            (21, "20 rows exported\n"),
            (21, "25%,0,5.5,4.5\n"),
            (21, "```\n"),
        ]:
            with self.subTest(line, place=place):
                self.assert_rows(
                    "".join([*LINES[:place], line, *LINES[place:]]), ROWS, f"line {place + 1} (", "left out"
                )
        self.assert_rows(CLEAN + ",,0.275,0.225\n", ROWS, "row 21 of its values has no usable x")

    def test_pages_with_their_whole_heading(self):
        head = "Run 12\n5 4\nx y u v\nmm mm m/s m/s\n"
        self.assert_rows(head + text(ROWS[:10], " ") + "\f" + head + text(ROWS[10:], " "), ROWS, "4 lines", "line 15")

    def test_a_summary_beside_labels(self):
        body = "name,x,y,u,v\n" + "".join(f"p{i}," + line for i, line in enumerate(LINES[1:]))
        self.assert_rows(body + "Mean,2,0,7,7\nMax,3,3,9,9\n", ROWS, "2 lines", "line 22")

    def test_another_table_below_is_refused(self):
        content = "".join(LINES[:11]) + "x,y,v,u\n" + text(ROWS[10:, [0, 1, 3, 2]])
        self.assert_refused(["info", self.file(content)], "line 12 starts another table")
        content = "x,y,u,v\nm,m,m/s,m/s\n" + text(ROWS[:10]) + "x,y,u,v\nmm,mm,m/s,m/s\n" + text(ROWS[10:])
        self.assert_refused(["info", self.file(content)], "line 14 starts another table")
        self.assert_rows("# x y u v\n" + text(ROWS, " ") + "# x y u v\n# x y p\n", ROWS, 'line 23 ("# x y p")')

    def test_a_heading_above_every_row(self):
        self.assert_rows("".join(LINES[0] + line for line in LINES[1:]), ROWS, "19 lines")

    def test_a_last_row_of_totals_without_a_label(self):
        rows = ROWS + [0, 5, 0, 0]
        for total in "mean", "sum":
            self.assert_rows("x,y,u,v\n" + text([*rows, getattr(rows, total)(0)]), rows, f"the {total} of the others")
        vortex = np.array([[x, y, 5 - y, x - 5] for x in (4, 6, 5) for y in (4, 6, 5)], float)
        self.assert_rows("x,y,u,v\n" + text(vortex), vortex)

    def test_the_first_row_may_lack_values(self):
        self.assert_masks("x,y,u,v\n1,,,\n" + text(ROWS[1:]), [0], "no usable y")
        self.assert_masks("x y u v\n1.0 -3.0 ******** 5.5\n" + text(ROWS[1:], " "), [0], "line 2")
        self.assert_masks("x y u v\n*** *** *** ***\n" + text(ROWS[1:], " "), [0], "line 2")

    def test_numbers_above_the_names_are_no_row(self):
        self.assert_rows("Re,100,0.5,3\n" + CLEAN, ROWS)
        self.assert_rows("0,1,2,3\n" + text(ROWS, ",", repr), ROWS, "line 1 only numbers the columns")

    def test_rows_without_a_position(self):
        for missing in "", "NaN", "inf", "n/a", "#DIV/0!", "#####":
            with self.subTest(missing):
                self.assert_masks(CLEAN.replace("\n1,", f"\n{missing},", 1), [0], "row 1 of its values has no usable x")
        self.assert_rows("x,y,u,v,z\n" + text(ROWS).replace("\n", ",\n"), ROWS)
        steps = "".join(text(np.column_stack([ROWS, np.full(20, t)])) for t in (1, 2))
        found = self.assert_rows("x,y,u,v,time\n" + steps + "2,0,1,1,\n", ROWS, "no usable time")
        self.assertEqual(found["info"]["times"], [1, 2])

    def test_a_column_of_occasional_notes(self):
        lines = [line.replace("\n", ",probe moved\n" if i == 7 else ",\n") for i, line in enumerate(LINES[1:])]
        self.assertEqual(self.assert_rows("x,y,u,v,note\n" + "".join(lines), ROWS)["info"]["scalars"], [])
        self.assert_rows("x,y,u,v,note\n" + "".join(lines[:16] + LINES[17:]), ROWS)

    def test_grouped_thousands(self):
        rows = ROWS * [1000, 1, 100.5, 1e5]
        for group, decimal, separator in (",", ".", ","), (".", ",", ";"), ("\xa0", ",", ";"), (" ", ",", "\t"):

            def spell(x, marks=group + decimal):
                return '"' + f"{x:,.2f}".removesuffix(".00").translate(str.maketrans(",.", marks)) + '"'

            content = separator.join("xyuv") + "\n" + text(rows, separator, spell)
            with self.subTest(group):
                doubts = [f"such as 1{group}234"] if group in ",." else []
                self.assert_rows(content if separator == "," else content.replace('"', ""), rows, *doubts)
        rows = ROWS / 1000 + 5
        rows[:, 0] = ROWS[:, 0]
        content = "x;y;u;v\n" + text(rows, ";", "{:.3f}".format).replace(".", ",")
        self.assert_rows(content, np.array([[float(f"{x:.3f}") for x in row] for row in rows]), "with a decimal comma")

    def test_typed_numbers(self):
        self.assert_rows(CLEAN.replace("1", "\uff11").replace("-", "\u2013"), ROWS)
        self.assert_masks(CLEAN.replace("\n1,", "\nabout 1,", 1), [0], 'line 2 ("about 1,')
        content = "x,y,u,v\n" + text(ROWS, ",", lambda x: f"({-x:g})" if x < 0 else f"{x:g}")
        self.assert_refused(["info", self.file(content)], 'line 2 has "(3)" in column 2')

    def test_quotes_and_line_breaks_as_rfc_4180_has_them(self):
        labels = ['a "b", c', "two\r\nlines", "1,2,3,4\n5,6,7,8", "#1", '"', ""]
        for quoting in csv.QUOTE_MINIMAL, csv.QUOTE_ALL:
            file = io.StringIO()
            writer = csv.writer(file, quoting=quoting)
            writer.writerow(["note", "x\r\n(mm)", "y\n(mm)", "u", "v", 'p "static", gauge', '"q"'])
            writer.writerows([label, *row, 7, 8] for label, row in zip(itertools.cycle(labels), ROWS))
            content = file.getvalue().replace("\n#1,", '\n"#1",')
            found = self.assert_rows(content, ROWS)
            self.assertEqual(found["info"]["scalars"], ['p "static", gauge', '"q"'])
            self.assert_refused(["info", self.file(content + "a,1,2\n")], f"line {content.count(chr(10)) + 1} has 3")

    def test_a_quote_for_inches_joins_no_lines(self):
        self.assert_rows("x,y,u,v,pipe\n" + text(ROWS).replace("\n", ',DN 2"\n'), ROWS)

    def test_what_is_not_understood_is_a_notice(self):
        flags = text(np.column_stack([ROWS, np.arange(20) % 2]))
        self.assert_rows("x,y,u,v,status\n" + flags, ROWS, 'marks in column "status"')
        self.assert_rows(
            "x,y,u,v,p\n" + text(ROWS).replace("\n", ",3 bar\n"), ROWS, 'column 5 holds text such as "3 bar"'
        )
        self.assert_rows("x [blips],y [blips],u [zaps],v [zaps]\n" + text(ROWS), ROWS, '"blips"', '"zaps"')
        zone = 'VARIABLES = x, y, u, v\nZONE I=5, J=4, AUXDATA K="7", {}\n' + text(ROWS, " ")
        self.assert_rows(zone.format("STRANDID=1"), ROWS)
        self.assert_rows(zone.format("ORDER=JI"), ROWS, '"ORDER"')


def with_repeats(values):
    runs = [(len(list(run)), x) for x, run in itertools.groupby(np.ravel(values))]
    return ", ".join(f"{count}*{x:g}" if count > 1 else f"{x:g}" for count, x in runs) + "\n"


def overflow_q(blocks, order, real, marked, species, multiple):
    def record(*parts):
        if order == "text":
            return "".join(writers.words(values) for values, _ in parts).encode()
        data = b"".join(np.asarray(values, order + dtype).tobytes() for values, dtype in parts)
        mark = struct.pack(order + "i", len(data)) if marked else b""
        return mark + data + mark

    content = record(([len(blocks)], "i4")) if multiple else b""
    content += record(([block.shape[2::-1] for block in blocks], "i4"), ([7 + species, species], "i4"))
    for block in blocks:
        density = 2 + block[..., 0]
        content += record(([0.5, 0, 1e6, 250, 1.4, 0, 519], real), ([0], "i4"), ([1] * (6 + max(2, species)), real))
        rest = [np.full_like(density, x) for x in (9, 1.4, *range(species), 0.25)]
        content += record(([density, *np.moveaxis(grids.linear(block), -1, 0) * density, *rest], real))
    return content


class Plot3d(Text):
    def test_list_directed_and_formatted_text(self):
        styles = {
            "commas": lambda values: text([values], ","),
            "repeats": with_repeats,
            "fused": lambda values: wrapped(values, fortran_e(12, 6, "D"), 6),
        }
        plain = [np.array(content.split(), float) for content in writers.plot3d([NODES], "text", multiple=True)]
        for name, style in styles.items():
            files = [self.file("1\n5,4, 3\n" + style(values[4:]), f"a.{i}") for i, values in enumerate(plain)]
            with self.subTest(name):
                self.assert_linear(files, POINTS)
                self.assert_refused(["info", files[0]], "PLOT3D grid of 5 x 4 x 3")

    def test_a_repeat_may_span_sizes_and_variables(self):
        grid = "3*2\n" + with_repeats(np.moveaxis(grids.lattice([0, 1], [0, 1], [0, 1]), -1, 0))
        found = self.read([self.file(grid, "a.x"), self.file("\ufeff3*2 4*0.0 16*2.0 24*1.0", "a.q")], [[0.5] * 3])
        self.assert_values(found["velocity"], [[1, 0.5, 0.5]])
        self.assert_refused(["info", "a.x", self.file("2 2 2 999999999999*1.0", "a.q")])

    def test_overflows_longer_header(self):
        storages = [("text", "f4", False), *itertools.product("<>", ("f4", "f8"), (False, True))]
        for (order, real, marked), species in itertools.product(storages, (0, 3)):
            blocks = [NODES[:, :, :3], NODES[:, :, 2:]] if species else [NODES]
            grid = writers.plot3d(blocks, order, real, marked, multiple=species > 0)[0]
            solution = overflow_q(blocks, order, real, marked, species, species > 0)
            with self.subTest(order=order, real=real, marked=marked, species=species):
                found = self.read([self.file(grid, "grid.in"), self.file(solution, "q.save")], POINTS)
                self.assert_values(found["velocity"], grids.linear(POINTS))
                self.assert_values(found["scalars"]["Gamma"], 1.4)
                self.assert_values(found["scalars"]["Turbulence1"], 0.25)


STEPS = np.stack([VALUES * k for k in (1, 2, 3, 4)])
SPACE = "space directions: none (0.5,0,0) (0,2,0) (0,0,0.25) none\nspace origin: (1,-3,0)\n"
SPACETIME = "space directions: none (0.5,0,0,0) (0,2,0,0) (0,0,0.25,0) (0,0,0,{})\nspace origin: (1,-3,0,{})\n"


class Headers(Text):
    def nrrd(self, fields, values=STEPS):
        sizes = " ".join(map(str, values.shape[::-1]))
        header = f"NRRD0005\ntype: double\ndimension: {values.ndim}\nsizes: {sizes}\nencoding: raw\n{fields}\n"
        return self.file(header.encode() + values.tobytes())

    def assert_steps(self, name, keep=(1, 1, 1)):
        found = self.read(name, POINTS * keep, 10.125)
        self.assertEqual(found["info"]["times"], [10, 10.25, 10.5, 10.75])
        self.assert_values(found["velocity"], 1.5 * grids.linear(POINTS * keep) * keep)
        return found["info"]

    def test_each_way_that_nrrd_gives_times(self):
        timed = SPACE + "kinds: vector domain domain domain time\n"
        before = "nan nan nan nan"
        for fields in (
            "space dimension: 4\nkinds: vector domain domain domain domain\n" + SPACETIME.format(0.25, 10),
            "space: RAST\nmeasurement frame: (1,0,0,0) (0,1,0,0) (0,0,1,0) (0,0,0,1)\n" + SPACETIME.format(0.25, 10),
            timed + f"spacings: {before} 0.25\naxis mins: {before} 10\n",
            timed + f"axis mins: {before} 10\naxis maxs: {before} 10.75\n",
            timed + f"spacings: {before} 0.25\naxis maxs: {before} 10.75\n",
            timed + f"axis mins: {before} 9.875\naxis maxs: {before} 10.875\ncenters: ??? ??? ??? ??? cell\n",
            SPACE + "kinds: vector domain domain domain list\naxis 4 index values:=10 10.25 10.5 10.75\n",
        ):
            with self.subTest(fields):
                self.assertNotIn("not understood", str(self.assert_steps(self.nrrd(fields))["notices"]))
        self.assert_steps(self.nrrd(SPACETIME.format(-0.25, 10.75), STEPS[::-1]))
        first = "space directions: (0,0,0,0.25) none (0.5,0,0,0) (0,2,0,0) (0,0,0.25,0)\nspace origin: (1,-3,0,10)\n"
        self.assert_steps(self.nrrd(first, np.moveaxis(STEPS, 0, -1)))
        plane = "space directions: none (0.5,0,0) (0,2,0) (0,0,0.25)\nspace origin: (1,-3,10)\n"
        self.assert_steps(self.nrrd(plane + "kinds: vector space space time\n", STEPS[:, 0, ..., :2]), (1, 1, 0))
        self.assert_refused(["info", self.nrrd(timed + f"spacings: {before} 0\n")], "no distinct times")

    def test_nrrds_units_and_unknown_fields(self):
        fields = SPACETIME.format(0.25, 10) + 'space units: "mm" "mm" "mm" "min"\nsample units: m/s\n'
        units = self.assert_steps(self.nrrd(fields))["units"]
        self.assertEqual((units["rates"][0], units["seconds"]), (60000, 60))
        odd = fields.replace('"min"', '"beats"').replace("(0,0,0,0.25)", "(1,0,0,0.25)") + "shear: 2\nown:=3\n"
        notices = str(self.assert_steps(self.nrrd(odd))["notices"])
        for phrase in "beats", "shear", "mix space and time":
            self.assertIn(phrase, notices)
        self.assertNotIn("own", notices)

    def test_metaimages_fourth_axis(self):
        header = "NDims = 4\nDimSize = 5 4 3 4\nElementSpacing = 0.5 2 0.25 0.25\nOffset = 1 -3 0 {}\n"
        header += "TransformMatrix = 1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 {}\nElementNumberOfChannels = 3\n"
        header += "ElementType = MET_DOUBLE\nElementDataFile = LOCAL\n"
        self.assert_steps(self.file(header.format(10, 1).encode() + STEPS.tobytes()))
        self.assert_steps(self.file(header.format(10.75, -1).encode() + STEPS[::-1].tobytes()))

    def test_amira_with_old_line_ends_and_a_transformation(self):
        self.assert_linear(self.file(writers.amira("ASCII").replace(b"\n", b"\r")), POINTS)
        moved = writers.amira().replace(
            b"  CoordType", b"  TransformationMatrix 1 0 0 0 0 1 0 0 0 0 1 0 5 0 0 1,\n  CoordType"
        )
        self.assertIn("TransformationMatrix", str(self.assert_linear(self.file(moved), POINTS)["notices"]))
