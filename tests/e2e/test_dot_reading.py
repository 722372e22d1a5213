"""The DOT reader against Graphviz's own reading of generated graphs."""
import json
import random
import re
import subprocess

from support import PavaneTest

GRAPHS = 150
# The spellings in a row name one node.
NODES = [["a", '"a"', "<a>", '"" + "a"', "a:port", "a:p:ne"], ["A"], ["1", '"1"'], ["1.0"], ['"x\\"y"'], ['"x\\\\y"'],
         ['"x\\y"'], ['"x\\ny"'], ['"x y"', '"x \\\ny"'], ['"&lt;"', "<&lt;>"], ['"<"'], ['"node"'], ["é", '"é"']]
# Prints each edge as its tail, its head and its label, after the graph's own attributes.
LISTING = r'BEG_G { printf("graph\t%s\t%s\n", $G.name, $G.roles) } E { printf("edge\t%s\t%s\t%s\n", tail.name, ' \
          r'head.name, label) }'


class Generator:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.labels = 0
        self.nodes = self.random.sample(NODES, 4)
        self.strict = self.random.random() < 0.3

    def label(self):
        self.labels += 1
        name = self.random.choice(["label"] * 6 + ['"label"', '"la" + "bel"', "Label", "LABEL"])
        return f'{name}="A -> B: m{self.labels}"'

    def node(self):
        return self.random.choice(self.random.choice(self.nodes))

    def subgraph(self, depth):
        heading = self.random.choice(["", "subgraph", "subgraph s", 'SubGraph "s"', "subgraph cluster_t"])
        return f"{heading} {{ {self.statements(depth + 1, self.random.randrange(3))} }}"

    def end(self, depth):
        if depth < 3 and self.random.random() < 0.35:
            return self.subgraph(depth)
        return ", ".join(self.node() for _ in range(self.random.choice([1, 1, 1, 2])))

    def statement(self, depth):
        roll = self.random.random()
        if roll < 0.15:
            return f"edge [{self.label()}{self.random.choice(['', ' key=k'])}]"
        if roll < 0.22:
            return self.random.choice(['roles="{}"', 'graph [roles="{}"]', 'Roles="{}"']).format(
                self.random.choice(["B, A", "A, B, C", "D, A, B"]))
        if roll < 0.5:
            return self.end(depth)
        # Where a strict graph has a key inside a subgraph, Graphviz's versions disagree.
        keys = [] if self.strict and depth else ["key=k", 'key="k"', "key=j", "Key=k"]
        attributes = self.random.sample([self.label(), self.label(), "color=red", *keys], self.random.randrange(3))
        chain = " -> ".join(self.end(depth) for _ in range(self.random.choice([2, 2, 3])))
        return f"{chain} [{', '.join(attributes)}]"

    def statements(self, depth, count):
        return ";\n".join(self.statement(depth) for _ in range(count))

    def graph(self, name):
        """Every edge has a label and can be reached, so the automaton is the whole graph."""
        return (f'{"strict " if self.strict else ""}digraph {name} {{ edge [label="A -> B: m"]; start -> first;\n'
                f'{self.statements(0, 6)}; first -> {", ".join(row[0] for row in self.nodes)} }}\n')


class GraphvizTest(PavaneTest):
    def automaton(self, text):
        return json.loads(self.pavane("graph", self.write("g.dot", text.encode()), "--format", "json", status=0).stdout)

    def test_structure(self):
        texts = [Generator(seed).graph(f"G{seed}") for seed in range(GRAPHS)]
        files = [self.write(f"{seed}.dot", text.encode()) for seed, text in enumerate(texts)]
        listed = subprocess.run(["gvpr", "-q", LISTING, *files], capture_output=True, encoding="utf-8", check=True)
        listings = listed.stdout.split("graph\t")[1:]
        self.assertEqual(len(listings), GRAPHS)
        for text, listing in zip(texts, listings):
            heading, *edges = [line.split("\t") for line in listing.splitlines()]
            automaton = self.automaton(text)
            names = {state["id"]: state["name"] for state in automaton["states"]}
            self.assertEqual({(names[t["from"]], names[t["to"]], f"A -> B: {t['label']}")
                              for t in automaton["transitions"]}, {tuple(edge[1:]) for edge in edges}, text)
            self.assertEqual(automaton["roles"], re.findall(r"\w", heading[1] or "A, B"), text)

    def test_a_label_is_the_text_that_graphviz_draws(self):
        pieces = ["a", " ", "<", "é", "&lt;", "&amp;", "&amp;lt;", "&#60;", "&#x3c;", "&#233;", "&eacute;", "&le;",
                  "&Omega;", "&#8594;", "&nosuch;", "&", '&l" + "t;', "\\\n", "\\n"]
        generator = random.Random(1)
        literals = [quote + "".join(generator.choices(pieces, k=4)) + quote
                    for quote in ("'", '\\"', "&quot;", "&#39;") for _ in range(25)]
        text = "digraph {\n" + "".join(f'{i} -> {i + 1} [label="A -&#62; B: m(s: string) {{ s &#61; {literal} }}"]\n'
                                       for i, literal in enumerate(literals)) + "}"
        drawn = json.loads(subprocess.run(["dot", "-Tjson"], input=text, capture_output=True, encoding="utf-8",
                                          check=True).stdout)["edges"]
        transitions = self.automaton(text)["transitions"]
        self.assertEqual(len(transitions), len(literals))
        for literal, edge, transition in zip(literals, drawn, transitions):
            shown = "\n".join(line["text"] for line in edge["_ldraw_"] if line["op"] == "T")
            # Graphviz draws nothing for an empty line.
            read = re.sub("\n+", "\n", json.loads(transition["assertion"].removeprefix("s = ")))
            self.assertEqual(read, shown[len("A -> B: m(s: string) { s = '"):-len("' }")], literal)

    def test_node_defaults(self):
        automaton = self.automaton("""digraph { a; subgraph s { node [rec="L [n: int]"] }; c; subgraph s { b }
            { a c } [rec="M [k: int]"]; a -> b [label="continue L [0]"]; b -> c [label="A -> B: m"] }""")
        self.assertEqual([loop["name"] for loop in automaton["loops"]], ["L"])

    def test_what_graphviz_drops_is_a_warning(self):
        for body, words in {'a -> b [label="A -> B: m", Label="A -> B: n"]': "case-sensitive",
                            'a -> b [label="A -> B: m"]; a -> b [label="A -> B: n"]': "replaces",
                            'a -> b [label="A -> B: m"]; a -> b [key=2, label="A -> B: n"]': "ignored"}.items():
            warning, = self.check_json(self.write("g.dot", f"strict digraph {{ {body} }}"))["warnings"]
            self.assertIn(words, warning["message"])
