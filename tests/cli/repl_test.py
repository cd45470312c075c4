"""eddyline repl, through a pipe and on a terminal."""

import os
import pty
import select
import signal
import time

from support import EDDYLINE, Case, environment


class Repl(Case):
    def setUp(self):
        super().setUp()
        self.env = {"XDG_STATE_HOME": self.folder, "TERM": "xterm", "LANG": "C.UTF-8"}

    def test_piped_lines_act_on_the_scene_and_errors_do_not_end_it(self):
        lines = "scene.params.count = 4\nnothing()\nfor i = 1, 2 do\nx = i end\n#scene:get 'lines', x, { a = { 1 } }"
        done = self.eddyline("repl", "@abc:8", text=lines, env=self.env)
        self.assertEqual(done.stdout, "4\t2\t{ a = { 1 } }\n")
        self.assertIn("console:1: attempt to call a nil value", done.stderr)

    def test_help_knows_functions_methods_objects_commands_and_parameters(self):
        for subject, phrase in (
            ("ed.open", "Opens a file"),
            ("field.trace", "max_length? number"),
            ("ed.array(1).quantile", "0.5 is the median"),
            ("scene", "undo"),
            ("'view:select'", "lines: numbers"),
            ("'step'", "in cells"),
            ("", "Tab completes"),
        ):
            self.assertIn(phrase, self.eddyline("repl", "@abc:8", text=f"help({subject})", env=self.env).stdout)

    def on_terminal(self, *exchanges):
        """Types each text, and waits for its answer. Then Ctrl-D must end the program."""
        process, terminal = pty.fork()
        if process == 0:
            os.execve(EDDYLINE, [EDDYLINE, "repl", "@abc:8"], environment(**self.env))
        try:
            for text, answer in [("", "> "), *exchanges]:
                os.write(terminal, text.encode())
                seen, deadline = b"", time.monotonic() + 30
                while answer.encode() not in seen:
                    self.assertTrue(select.select([terminal], [], [], deadline - time.monotonic())[0], (text, seen))
                    seen += os.read(terminal, 4096)
                time.sleep(0.1)
            os.write(terminal, b"\x04")
            self.assertEqual(os.waitpid(process, 0)[1], 0)
        except BaseException:
            os.kill(process, signal.SIGKILL)
            raise
        finally:
            os.close(terminal)

    def test_a_terminal_completes_remembers_and_stops_loops(self):
        self.on_terminal(
            ("field:s\t", "sample  save  scalar"),
            ("\x03", "> "),
            ("print('go' .. 'ing') while true do end\n", "going"),
            ("\x03", "stopped"),
            ("field:inf\t().dims[1] * 111 .. 'é'\n", "888é\r\n> "),
        )
        self.on_terminal(("\x1b[A\n", "888é\r\n> "))
