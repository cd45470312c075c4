"""Windows that are given the same keys show the same thing, however their jobs overlap."""

from support import DATA, ROUNDS
from window import WindowCase

PAINTING = 'scene:get("pinned"):table(), scene:get("counts"), scene.state'


class Repeatable(WindowCase):
    def paint_after(self, field, *keys):
        self.start(field)
        self.keys(*keys)
        self.until('scene.workflow.name == "paint"')
        self.settle()
        painting = self.ask(PAINTING)
        self.kill(self.program)
        return painting

    def test_every_window_gives_one_painting(self):
        """A quick change of workflow has two jobs factorize the same system at once."""
        field = DATA / "netcdf/Arctic20_1to5Feb_2016.nc" if DATA else "@magnet:60"
        first = self.paint_after(field, "ctrl+5", "ctrl+6")
        for _ in range(ROUNDS):
            self.assertTrue(self.paint_after(field, "ctrl+5", "ctrl+6") == first)
