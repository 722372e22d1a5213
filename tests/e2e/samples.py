"""Small protocols for the tests of the command line and the reports."""

GOOD = """\
global protocol Good(role A, role B) {
  ask(x: int{x > 0}) from A to B;
  tell(y: int{y > x}) from B to A;
}
"""

# Only one run gets stuck, so the counterexample is known.
STUCK = """\
global protocol Stuck(role A, role B) {
  ask(x: int{0 <= x && x <= 9}) from A to B;
  choice at B {
    low() from B to A; @"x < 7"
  } or {
    high() from B to A; @"x > 7"
  }
}
"""

BAD = """\
global protocol Bad(role Alice, role Bob) {
  ask(x: int) from Alice to Bobb;
}
"""

# Whether 114 is a sum of three cubes is an open problem.
HARD = """\
global protocol Hard(role A, role B) {
  pick(x: int, y: int, z: int) from A to B;
  fine() from B to A; @"x * x * x + y * y * y + z * z * z != 114"
}
"""

# Keeps the solver busy for minutes, with a hard question at each step.
SLOW = "global protocol Slow(role A, role B) {\n" + "".join(
    f'pick{i}(x: int, y: int, z: int) from A to B; fine{i}() from B to A; @"x * x * x + y * y * y + z * z * z != {k}"\n'
    for i, k in enumerate(range(114, 9000, 9))) + "}\n"

# Text that is markup, a link or an escape sequence somewhere. It is the only value that gets the protocol stuck.
AWKWARD_TEXT = "</pre></svg><script>alert(1)</script> ]]> & [a](b) {0} é 日本 \x1b[31m"
AWKWARD = f"""\
global protocol Awkward(role A, role B) {{
  say(text: string) from A to B; // <b>bold?</b>
  fine(u: unit{{text != "{AWKWARD_TEXT}"}}) from B to A;
}}
""".replace("\x1b", "\\u001b")


def countdown(rounds):
    """Stuck after exactly this many rounds."""
    return f"""\
global protocol Countdown(role A, role B) {{
  rec L [i<A, B>: int = 0] {{
    choice at A {{
      tick() from A to B; @"i < {rounds}"
      tock() from B to A;
      continue L [i + 1];
    }} or {{
      stop() from A to B; @"i != {rounds}"
    }}
  }}
}}
"""
