// What the attributes of a DOT automaton say.
parser grammar Label;

// label="continue r [0]; A -> B: m(x: int) { x > 0 }"
edgeLabel: (iterations+=iteration ';')* (iterations+=iteration | last=interaction) EOF;

iteration: 'continue' loop=name groups+=arguments*;

interaction: sender=tag '->' receiver=tag ':' label=signature ('{' assertion=expression '}')?;

// rec="r [n<A>: int{n >= 0}]"
loopLabel: loop=name groups+=parameters* ('{' invariant=expression '}')? EOF;

// roles="A, B"
nameList: (names+=tag (','? names+=tag)*)? EOF;
