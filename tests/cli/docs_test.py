"""The manual's examples run, its links lead somewhere, and its reference is current."""

import re

from support import ROOT, Case

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(language, pages=PAGES):
    return [code for page in pages for code in re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.DOTALL)]


class Manual(Case):
    def test_the_reference_is_what_make_docs_writes(self):
        written = self.eddyline("run", ROOT / "tools/reference.lua").stdout
        self.assertEqual((ROOT / "docs/reference.md").read_text(), written)

    def test_every_lua_example_runs(self):
        printed = [self.eddyline("run", "-", text=code).stdout for code in examples("lua")]
        self.assertRegex(printed[0], r"^closed\t6\.28")

    def test_the_scene_and_the_workflow_do_what_the_text_says(self):
        (self.folder / "a.json").write_text(examples("json")[0])
        self.assertEqual(self.report("open", "a.json")["selection"], [3, 7])
        (self.folder / "eddyline/workflows").mkdir(parents=True)
        (self.folder / "eddyline/workflows/dots.lua").write_text(examples("lua", [ROOT / "docs/scripting.md"])[-1])
        words = "dots", "@abc:8", "--count", 500, "-o", "a.png"
        self.assertEqual(self.report(*words, env={"XDG_CONFIG_HOME": self.folder})["points"], 500)

    def test_every_link_has_its_page_and_heading(self):
        for page in PAGES:
            for name, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
                with self.subTest(page=page.name, name=name, anchor=anchor):
                    text = (page.parent / name if name else page).read_text()
                    headings = [title.lower().replace(" ", "-") for title in re.findall(r"^#+ (.*)", text, re.M)]
                    self.assertIn(anchor, ["", *headings])
