"""The self-contained archive and the npm package, away from the checkout and in a root with nothing else in it."""
import os
import re
import subprocess
import tempfile

from samples import BAD, GOOD, STUCK
from support import BUILD, ROOT, PavaneTest

CHROOT = ["/usr/sbin/chroot"] if os.geteuid() == 0 else ["unshare", "--map-root-user", "/usr/sbin/chroot"]
# Neither simplifying nor guessing decides it, so it needs Z3.
NEEDS_Z3 = """global protocol Sums(role A, role B) {
  pick(x: int, y: int{3 * x + 5 * y = 7 && x > y}) from A to B;
  fine() from B to A; @"x >= 4"
}"""


class BundleTest(PavaneTest):
    @classmethod
    def setUpClass(cls):
        folder = cls.enterClassContext(tempfile.TemporaryDirectory(prefix="pavane-test-"))
        made = subprocess.run([ROOT / "packaging/bundle", BUILD, folder], env={**os.environ, "GZIP_LEVEL": "1"},
                              stdout=subprocess.PIPE, text=True, check=True)
        cls.archive, cls.npm_package = made.stdout.splitlines()

    def assert_works_alone(self, program):
        if subprocess.run([*CHROOT, "/", "true"], capture_output=True, check=False).returncode != 0:
            self.skipTest("this user may not change root")

        def alone(*arguments, **options):
            return self.output(*CHROOT, self.folder, program, *arguments, **options)
        self.write("sums.scr", NEEDS_Z3)
        self.assertRegex(alone("check", "sums.scr", "--stats"), r"(?s)Sums: verified.*z3_contexts=[1-9]")
        self.write("stuck.scr", STUCK)
        self.assertIn("ask(x = 7)", alone("check", "stuck.scr", status=1))
        for encoding in ("utf-16", "utf-32", "cp1252"):
            self.write("coded.scr", ("// €é\n" + GOOD).encode(encoding))
            self.assertIn("verified", alone("check", "coded.scr"))
        self.write("wide.scr", BAD.replace("  ask", "/* 日本 */ ask"))
        self.assertEqual(alone("check", "wide.scr", status=2), self.pavane("check", "wide.scr").stdout)
        self.assertIn("files written", alone("generate", "sums.scr", "--server", "A", "-o", "out"))
        self.assertIn("verified", alone("repl", "sums.scr", input="check\n"))

    def test_the_archive(self):
        (self.folder / "tools").mkdir()
        (self.folder / "tools/pavane.tar.gz").symlink_to(self.archive)
        self.output(*re.search(r"run: (tar .*)", (ROOT / "docs/ci.md").read_text())[1].split())
        top = (self.folder / ".pavane").rename(self.folder / "moved here")
        self.assertIn("libz3-4: z3 ", (top / "licenses/SOURCES").read_text())
        self.assertIn("<svg", self.output(top / "bin/pavane", "graph", top / "protocols/adder.scr", "--format", "svg"))
        self.assert_works_alone("/moved here/bin/pavane")

    def test_the_npm_package(self):
        self.write("package.json", "{}")
        self.output("npm", "install", "--offline", "--no-audit", "--no-fund", "--cache", "cache", self.npm_package)
        self.write("good.scr", GOOD)
        self.assertIn("Good: verified", self.output("npx", "--offline", "pavane", "check", "good.scr"))
        self.assert_works_alone("/node_modules/.bin/pavane")
