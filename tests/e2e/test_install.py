"""The installed program, library, man page and completion, away from the checkout, and the Debian package."""
import re
import shutil
import subprocess

from samples import BAD, GOOD, STUCK
from support import BUILD, ROOT, PavaneTest


class InstallTest(PavaneTest):
    def assert_program_works(self, prefix):
        wallet = prefix / "share/doc/pavane/protocols/online-wallet.scr"
        self.assertIn("OnlineWallet: verified", self.output(prefix / "bin/pavane", "check", wallet))
        for binary in (prefix / "bin/pavane", *prefix.rglob("libpavane.so")):
            self.assertNotIn(str(BUILD), self.output("readelf", "--dynamic", binary))
        self.assertIn("--emit-smt", self.output("man", "-M", prefix / "share/man", "pavane"))
        self.assertTrue((prefix / "share/bash-completion/completions/pavane").is_file())

    def assert_library_works(self, prefix):
        shutil.copytree(ROOT / "tests/e2e/client", self.folder / "client")
        self.output("cmake", "-S", "client", "-B", "client/build", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
        self.output("cmake", "--build", "client/build")
        text = self.output("client/build/client", self.write("p.scr", GOOD + STUCK))
        self.assertIn("Good is verified\nA: 3 states, 2 transitions\n", text)
        self.assertIn("Stuck is not verified\ntemporally-satisfiable fails on line 7\n  x = 7\n", text)
        self.assertRegex(self.output("client/build/client", self.write("p.scr", BAD), status=2), "^line 2: .*Bobb")

    def test_cmake_install_can_be_moved(self):
        self.output("cmake", "--install", BUILD, "--prefix", self.folder / "first")
        prefix = (self.folder / "first").rename(self.folder / "second place")
        self.assert_program_works(prefix)
        self.assert_library_works(prefix)
        self.assertTrue((prefix / "share/zsh/site-functions/_pavane").is_file())

    def test_debian_package(self):
        self.output("cpack", "--config", BUILD / "CPackConfig.cmake")
        package, = self.folder.glob("pavane_*.deb")
        needed = {re.match(r"\S+", each)[0] for each in self.output("dpkg-deb", "-f", package, "Depends").split(", ")}
        self.assertLessEqual({"libc6", "libstdc++6", "libz3-4", "libgmp10"}, needed)
        self.assertFalse([name for name in needed if name.endswith("-dev") or "java" in name])
        self.output("dpkg-deb", "--extract", package, "unpacked")
        prefix = self.folder / "unpacked/usr"
        self.assert_program_works(prefix)
        self.assert_library_works(prefix)
        self.assertTrue((prefix / "share/zsh/vendor-completions/_pavane").is_file())


class HelpTest(PavaneTest):
    def test_the_man_page_has_every_command_and_option(self):
        page = subprocess.run(["man", "--warnings", "-l", "-"], input=self.pavane("manual", status=0).stdout,
                              capture_output=True, encoding="utf-8", check=True)
        self.assertEqual(page.stderr, "")
        commands = re.findall(r"^  ([a-z]+)  ", self.pavane("--help", status=0).stdout, re.MULTILINE)
        self.assertIn("replay", commands)
        for command in commands:
            options = set(re.findall(r"--[a-z-]+", self.pavane(command, "--help", status=0).stdout)) - {"--help"}
            for word in (f"pavane {command}", *options):
                with self.subTest(word):
                    self.assertTrue(word in page.stdout, "not in the man page")

    def test_bash_completion(self):
        self.write("completion", self.pavane("completion", "bash", status=0).stdout)
        self.write("my wallet.scr", GOOD)
        self.write("modules/a.scr", GOOD)
        script = 'source completion; COMP_WORDS=(pavane "$@"); COMP_CWORD=$#; _pavane; printf "%s\\n" "${COMPREPLY[@]}"'
        for words, offered in {"ch": ["check"], "check --no": ["--no-pass"], "check --format j": ["json", "junit"],
                               "check --format = s": ["sarif"], "check --strict my": ["my wallet.scr"],
                               "check -I m": ["modules"], "completion z": ["zsh"]}.items():
            with self.subTest(words):
                done = subprocess.run(["bash", "-c", script, "bash", *words.split()], cwd=self.folder,
                                      capture_output=True, text=True, check=True)
                self.assertEqual(done.stdout.splitlines(), offered)
